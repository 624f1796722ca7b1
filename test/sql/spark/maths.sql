@real = -0.0D | 0.5D | -1D | 2.5D | 1E308D | double('NaN') | double('-Infinity') | NULL
@function = sign | rint | sqrt | cbrt | exp | expm1 | ln | log10 | log2 | log1p | sin | cos | tan | cot | sec | csc | asin | acos | atan | sinh | cosh | tanh | asinh | acosh | atanh | degrees | radians | ceil | floor
{function}({real})
signum(-3)
sqrt('4')
log(10)
ceiling(1.2D)
pi()
e()
@base = 0 | -1 | 1 | 2.5 | double('NaN')
@exponent = -1 | 0 | 0.5 | double('inf') | NULL
pow({base}, {exponent})
log({base}, {exponent})
power(2, 10)
atan2({real}, -1)
atan2(0, -0.0D)
hypot({real}, 3)

@rounded = 25 | -15Y | 9007199254740993L | 2.5D | -0.4D | 1.005D | 0.285D | 1E300D | 2.675F | 99.95 | -2.5 | CAST(1.125 AS DECIMAL(38,18)) | '2.55' | NULL
@places = 0 | 2 | -1
round({rounded}, {places})
bround({rounded}, {places})
ceil({rounded}, 1)
floor({rounded}, -1)
round({rounded})
ceil({rounded})
floor({rounded})
bround(3.5D)
round(double('NaN'), 1)
round(1.5, NULL)
round(1.5, -5)
round(1.5D, 400)
round(1.5D, -400)
round(127Y, -1)
round(1.55, 1L)
SELECT round(id / 200, 2) AS a, bround(id / 200, 2) AS b, round(id * 1.37D, 1) AS c, round(id / 8.0, 2) AS d, round(id, -1) AS e, floor(id / 7) AS f FROM range(-30, 30)
SELECT sqrt(x) AS a, ln(x) AS b, asin(x) AS c, sin(x) AS d, pow(x, 2) AS e, sign(x) AS f, round(x, 1) AS g, ceil(x) AS h
  FROM VALUES (0.25D), (-4D), (0D), (double('inf')), (double('NaN')), (NULL) AS t(x)

@counted = 0 | 20 | 21 | -1 | 5.9 | NULL
factorial({counted})
bin({counted})
@shifted = 1 | -8 | -8L | 3Y | NULL
@distance = 1 | 31 | 33 | -1
shiftleft({shifted}, {distance})
shiftright({shifted}, {distance})
shiftrightunsigned({shifted}, {distance})
bit_count({shifted})
bit_count(true)
getbit({shifted}, 1)
bit_get(-1L, 63)
getbit(1Y, 8)
@digits = '100' | ' ff ' | '-10' | '12z9' | 'z' | '' | '-0' | 'FFFFFFFFFFFFFFFFF' | '-FFFFFFFFFFFFFFFF' | NULL
conv({digits}, 16, 10)
conv({digits}, 16, -10)
conv(255, 10, 36)
conv('1', 1, 10)
conv('1', -10, 10)
conv('1', 10, 37)
@bucketed = -1 | 0 | 5.3 | 10 | double('NaN') | NULL
width_bucket({bucketed}, 0, 10, 5)
width_bucket({bucketed}, 10, 0, 5)
width_bucket(1, 0, 0, 5)
width_bucket(1, 0, 10, 0)
@far = 1E-10D | -1E-5D | -1E5D | 1E8D | -1E9D | 1E200D | -1E200D | 1.0000001D
asinh({far})
acosh({far})
