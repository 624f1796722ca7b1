-- Types of results
@operand = 7Y | -7 | 2.5F | 1.25 | '3' | NULL
@operator = + | * | / | %
{operand} {operator} {operand}
@divided = 7 | -7L | 7.5 | 0 | CAST(NULL AS INT)
{divided} div {divided}
pmod({divided}, {divided})
1.5D div 2
true + 1
5Y - 7S
mod(-7.5D, 2)
pmod(-7.5D, 2)
pmod(-7, -3)
-2147483648 % -1
2147483647 + 1
{double} / 0
1 / {double}
{double} % 2
1.25 * CAST(2 AS INT)
1.25 * 100L
1.25 * -(2)
1.25 * (1 + 1)

-- Cassandra's decimal and varint
@price = CAST(19.99 AS DECIMAL(38,18)) | CAST('-0.000000000000000015' AS DECIMAL(38,18)) | 99999999999999999999.999999999999999999 | CAST(7 AS DECIMAL(38,0))
@factor = {price} | 3 | bigint(-3) | 0.0
@exactly = + | - | * | / | %
string({price} {exactly} {factor})
9999999999999999.99 + 9999999999999999.99
999999999.9 * 999999999.9
0.999999999 * 0.99999999
SELECT p * q AS a, p / q AS b, p + p AS c, p - 1 AS d, p % q AS e, -p AS f, p * 1.5D AS g, p > q AS h, q / 2 AS i, q div 2 AS j, q % q AS k
  FROM (SELECT CAST(p AS DECIMAL(38,18)) AS p, q FROM VALUES (19.99, 3), (-0.0000005, 1), (1, 0), (NULL, 1), (2, NULL) AS t(p, q))

@signed = -1Y | -2.5 | 0.0D | -0.0D | '-1.5' | NULL | INTERVAL -1 DAY
negative({signed})
positive({signed})
abs({signed})
abs(-2147483648)
@bits = 5Y | -3 | 4294967297L | NULL
{bits} & {bits}
{bits} | 6
{bits} ^ 6S
~{bits}
1.5 & 1
@tried = 2147483647 | -9223372036854775808L | 99999999999999999999999999999999999999 | 1.5D | 'x' | NULL
try_add({tried}, 1)
try_subtract({tried}, 1)
try_multiply({tried}, 2)
try_divide({tried}, 0.5)
try_divide(1, 0)
try_add(DATE '2024-01-31', 1)

-- Dates, timestamps and intervals
@moment = DATE '2024-01-31' | TIMESTAMP '2024-03-31 10:00:00.5' | '2024-01-05'
@step = 1 | NULL | INTERVAL 1 MONTH | INTERVAL -2 DAYS | INTERVAL 25 HOURS
{moment} + {step}
{moment} - {step}
{moment} - {moment}
1Y + DATE '2024-01-31'
INTERVAL 1 YEAR + DATE '2024-02-29'
DATE '2024-01-31' + 1L
NULL - DATE '2024-01-31'
NULL + INTERVAL 1 DAY
INTERVAL 1 YEAR - INTERVAL 1 MONTH
INTERVAL 1 DAY - INTERVAL 1 SECOND
INTERVAL 1 DAY + INTERVAL 1 MONTH
@span = INTERVAL 5 MONTHS | INTERVAL -1 DAY
@by = 2 | 0.3 | -0.5D | '2' | NULL
{span} * {by}
{span} / {by}
2 * INTERVAL 1 HOUR
INTERVAL 1 DAY / 0
INTERVAL 1 DAY div INTERVAL 5 HOURS
INTERVAL 1 DAY > INTERVAL 23 HOURS
SELECT d + n AS a, d - INTERVAL 1 MONTH AS b, d + INTERVAL 1 HOUR AS c, d - DATE '2024-01-01' AS e, d + INTERVAL 1 DAY * n AS f
  FROM VALUES (DATE '2024-03-31', 1), (DATE '1969-12-31', -400), (NULL, 1) AS t(d, n)

-- Comparisons
@side = 1 | 1.0 | 1.5D | '1' | '1.5' | NULL
{side} = {side}
{side} < {side}
{side} IN (1, '1.50')
{side} <=> true
true = 2
true < 2
'yes' = true
'a' = X'61'
'2024-1-5' = DATE '2024-01-05'
'2024-01-05 10:00:00' > DATE '2024-01-05'
'2024-01-05' <= TIMESTAMP '2024-01-05 00:00:00'
DATE '2024-01-05' >= TIMESTAMP '2024-01-05 00:00:01'
DATE '2024-01-05' IN ('2024-1-5')
DATE '2024-01-05' = 1
16777217 = 16777216F
0.1F = 0.1
{double} = -0.0D
{double} < double('NaN')
double('NaN') IN (1, double('NaN'))
2 IN (1, NULL)
equal_null(NULL, NULL)
isnull(NULL) AND isnotnull(1) OR NOT NULL
99999999999999999999999999999999999999 > 0.5
SELECT n FROM VALUES (9007199254740992L), (9007199254740993L), (9007199254740994L) AS t(n) WHERE n = 9007199254740992D
SELECT n FROM VALUES (1), (2), (NULL) AS t(n) WHERE n > 1.5 OR n = 1.0
SELECT m FROM VALUES (1.4), (1.5), (2.4) AS t(m) WHERE CAST(m AS DECIMAL(3,0)) = 2
SELECT t FROM VALUES (TIMESTAMP '2024-01-05 10:00:00'), (TIMESTAMP '2024-01-06 00:00:00') AS t(t) WHERE date(t) <= '2024-01-05'
@list = array(1, 2) | array(1, NULL) | array(1) | CAST(NULL AS ARRAY<INT>)
{list} < {list}
{list} = array(1L, NULL)
{list} IN (array(1, NULL), array(3))
@pair = (1, 'a') | (1, string(NULL)) | (int(NULL), 'b')
{pair} >= {pair}
{pair} IN ((1, 'a'), (2, 'b'))
named_struct('a', 1) = named_struct('b', 1)
named_struct('a', 1) < named_struct('b', 2)
map(1, 2) = map(1, 2)
@nested = VALUES (1, array(1, NULL)), (2, array(1, 0)), (3, NULL), (4, array()), (5, array(NULL)), (6, array(1)) AS t(k, a)
SELECT k FROM {nested} ORDER BY a
SELECT k FROM {nested} ORDER BY struct(a, k) DESC
SELECT k FROM {nested} WHERE (k, a) IN ((1, array(1, NULL)), (3, array(1)))
SELECT k, a > array(1, NULL) AS b, a = array(1, NULL) AS c, a NOT IN (array(1, 0), array(2)) AS d FROM {nested}

-- Conditionals
@branch = 1 | 2.50 | 'a' | NULL
coalesce({branch}, {branch})
nullif({branch}, {branch})
nvl(NULL, 1.5F)
ifnull(DATE '2024-01-05', TIMESTAMP '2024-01-05 10:00:00')
coalesce(true, 1)
nvl2({branch}, 1, 2L)
if({boolean}, 1, 'b')
if(1, 1, 2)
nullif(array(1), array(1))
isnan({double})
isnan('NaN')
nanvl({double}, 1)
nanvl(float('NaN'), 1F)
nanvl(1F, NULL)
nanvl(1F, 1)
nanvl(NULL, 1F)
greatest({double}, 0D)
least({double}, NULL, 0D)
greatest(1, 2.5, 3L)
greatest('a', 'B', NULL)
greatest(1, '2')
least(NULL, NULL)
least({list}, array(1, 0))
greatest({pair}, (1, 'A'))
decode({branch}, 1, 'one', NULL, 'none', 'other')
decode(2, 1, 10, 2, 20)
decode(3, 1, 10)
assert_true(1 < 2)
assert_true(NULL, 'not so')
if(true, 1, raise_error('never'))
raise_error('always')
SELECT coalesce(a, b, 0) AS c, nullif(a, b) AS n, greatest(a, b) AS g, least(a, b) AS l, if(a > 9, raise_error('large'), a) AS i
  FROM VALUES (1, 1L), (NULL, 2L), (3, NULL), (NULL, NULL) AS t(a, b)
array(5, 6)[4294967297L]
array(5, 6)[2147483647]
SELECT k FROM VALUES (1, 2) AS t(k, v) WHERE (k, v) = (1, 2)
SELECT (SELECT max(id) FROM range(3)) / (SELECT count(*) FROM range(4)) AS a, round(avg(id), 1) AS b, string(sum(id) / 3) AS c FROM range(5)
decode(X'4bc3b6', 'UTF-8')
decode(NULL, 'utf-8')
nullif(0.0D, -0.0D)
least(0.0D, -0.0D)
greatest(-0.0D, 0.0D)
coalesce(CAST(1 AS DECIMAL(38,18)), 0)
if(true, 1, CAST(1 AS DECIMAL(38,18))) * 2
string(coalesce(INTERVAL 1 HOUR, INTERVAL 1 DAY))
string(array(INTERVAL 1 HOUR, INTERVAL 1 MINUTE))
1 IN (1.0D, 2.5)
array(0.0D) = array(-0.0D)
NULL div 2
NULL % 1.25
NULL - NULL
DATE '2024-01-31' - INTERVAL 1 DAY 0 HOURS
TIMESTAMP '2024-01-31 00:00:00' - NULL
SELECT a.k, b.k AS j FROM (SELECT * FROM {nested}) a JOIN (SELECT * FROM {nested}) b ON a.a <= b.a
SELECT k, count(*) OVER (ORDER BY a) AS n FROM {nested}
SELECT n FROM VALUES (1), (2), (3), (-3) AS t(n) WHERE n * 2 >= 3 OR n % -2 = -1 OR n div 2 = 0
SELECT n FROM VALUES (127), (300), (44) AS t(n) WHERE tinyint(n) = 44
SELECT n FROM VALUES (16777216), (16777217), (16777218) AS t(n) WHERE n = 16777216F
SELECT n FROM VALUES (0), (1), (2) AS t(n) WHERE boolean(n) = true
SELECT f FROM VALUES (0.1F), (0.5F) AS t(f) WHERE f IN (0.1, 0.5)
SELECT d FROM VALUES (DATE '2024-01-05'), (DATE '2024-01-06') AS t(d) WHERE d >= TIMESTAMP '2024-01-05 10:00:00'
SELECT d FROM VALUES (DATE '2024-01-05'), (DATE '2024-01-06') AS t(d) WHERE d IN (TIMESTAMP '2024-01-05 10:00:00', TIMESTAMP '2024-01-06 00:00:00')
SELECT t FROM VALUES (TIMESTAMP '2024-01-05 10:00:00'), (TIMESTAMP '2024-01-06 00:00:00') AS t(t) WHERE date(t) IN (DATE '2024-01-05', DATE '2024-01-07')
SELECT d FROM VALUES (DATE '2024-01-29'), (DATE '2024-01-31') AS t(d) WHERE d + INTERVAL 1 MONTH = DATE '2024-02-29'
assert_true(1 < 2) IS NULL

try_add(INTERVAL 2147483647 MONTH, INTERVAL 1 MONTH)
try_subtract(INTERVAL -106751991 DAY, INTERVAL 1 DAY)
try_multiply(INTERVAL 2147483647 MONTH, 2)
try_divide(INTERVAL 2 DAY, 0)
