-- From text
@wholeText = '12' | ' +7\t' | '1.7' | '-.5' | '.' | '' | '-' | '1e2' | '1d' | '1_0' | '0x1F' | '128' | '-2147483648' | '9223372036854775808' | '1.2.3' | '007'
CAST({wholeText} AS INT)
TRY_CAST({wholeText} AS BIGINT)
tinyint('128')
smallint('-32768.9')
bigint(' 9223372036854775807 ')
@realText = '1.5' | ' -1e3 ' | '.5' | '5.' | '1d' | '1.5F' | 'NaN' | 'nan' | '-nan' | '-NaN' | '+inf' | '-Infinity' | '1e999' | '-0' | '1_0' | '' | 'e1' | '1,5' | '5e-5' | '999.995' | '0x1p3' | '1.00000005960464477539062501' | CAST(NULL AS STRING)
double({realText})
float({realText})
CAST({realText} AS DECIMAL(5,2))
CAST('0.000000000000000000499999999999999999999' AS DECIMAL(38,18))
CAST('-99999999999999999999.9999999999999999995' AS DECIMAL(38,18))
CAST('12345678901234567890123456789012345678.5' AS DECIMAL(38,0))
decimal('12.5')
@truthText = 'true' | ' YES ' | 'y' | 'N' | 't' | 'f' | '1' | '0' | 'no' | '2' | 'on' | ''
boolean({truthText})
@timeText = '2024' | '2024-3' | ' 2024-3-5 ' | '2024-02-30' | '2024-03-05T' | '2024-03-05 junk' | '2024-03-05x' | '24-03-05' | '20240305' | '-0044-03-15' | '0000-01-01' | '+12345-01-01' | '2024/03/05' | '' | 'epoch' | '2024-03-05 7' | '2024-03-05 24:00:00' | '2024-03-05T07:08:09.123456789Z'
string(date({timeText}))
string(timestamp({timeText}))
@zone = . | .5 | Z | z | +01:00 | -1:30 | +1:5 | +01 | +0130 | +013015 | +01:30:15 | +130 | +19:00 | UTC | .1 UTC | GMT+2 | UTC-01:00 | EST | PST | CET | .0 Europe/Berlin | .0 europe/berlin | .0 Asia/Kolkata | .0 Etc/UTC | .0 Mars/Base | .0 PM | :1 | 1
timestamp('2024-07-05 07:08:09{zone}')
timestamp('2024-07-05 07:08Z')
timestamp('2024-07-05 07:08+01:00')
timestamp('2024-07-05 07:')
timestamp('2024-03-31 02:30:00 Europe/Berlin')
timestamp('2024-03-31 03:30:00 Europe/Berlin')
timestamp('2024-10-27 02:30:00 Europe/Berlin')
timestamp('1800-01-01 00:00:00 America/New_York')
binary({text})
SELECT s, int(s) AS i, double(s) AS d, CAST(s AS DECIMAL(4,1)) AS m, boolean(s) AS b, date(s) AS y, timestamp(s) AS t
  FROM VALUES ('1'), (' 2.55 '), ('-0.05'), ('x'), (NULL), ('true'), ('2024-02-29'), ('2023-02-29'), ('2024-02-29 01:02:03'), ('2024-02-29T01:02:03.5Z') AS t(s)
SELECT s FROM VALUES ('1'), ('01'), ('1.9'), ('x') AS t(s) WHERE s = 1

-- Between numbers
@number = 300 | -129 | 4294967297L | -9223372036854775808L | 1.9D | -1.9D | 3E9D | 9223372036854775807D | -1E300D | double('NaN') | 0.1F | 70000.5F | -2.5 | 99999999999999999999.999999999999999999 | true | TIMESTAMP '1969-12-31 23:59:58.5'
@numberType = TINYINT | INT | BIGINT | FLOAT | DOUBLE | DECIMAL(12,10)
CAST({number} AS {numberType})
TRY_CAST({number} AS SMALLINT)
TRY_CAST({number} AS BIGINT)
boolean({number})
@digits = 0.285D | 1.005D | 5E-5D | 0.005D | 1E-20D | 1E19D | 123456789012345678D | 2E23D | -0.0D | double('inf')
CAST({digits} AS DECIMAL(38,2))
CAST({digits} AS DECIMAL(38,18))
double(9007199254740993.000000000000000001) = 9007199254740994D
double(CAST(0.3 AS DECIMAL(38,18))) = 0.3D
SELECT d, int(d) AS i, tinyint(d) AS t, bigint(d) AS l, float(d) AS f, CAST(d AS DECIMAL(10,2)) AS m, string(d) AS s, boolean(d) AS b
  FROM VALUES (1.005D), (-300.7D), (1E300D), (double('NaN')), (NULL), (0D), (1E-4D) AS t(d)

-- To text
string({double})
string({decimal})
@printed = 1E7D | 9999999.5D | 0.001D | 2E23D | 1E23D | 4.9E-324D | 1.7976931348623157E308D | 2.2250738585072014E-308D | 5.684341886080802E-14D | 1234567890123456789D | 123456789F | 1E10F | 1.1F | 0.001F | 1E-5F | 3.4028234E38F | 1.4E-45F | 1E20F | 8.41E21F | 9999999F
@printed += CAST(0 AS DECIMAL(38,18)) | 0.0000001 | -0.00000012 | 0.0000010 | CAST(-0.5 AS DECIMAL(8,8)) | -5Y | false | X'4bc3b6' | X'ff' | NULL
@printed += array(1.5D, NULL) | array() | array(array('a'), NULL) | map('a', 1, 'b', NULL) | named_struct('a', NULL, 'b', array(DATE '2024-01-05')) | CAST(NULL AS ARRAY<INT>) | CAST(NULL AS STRUCT<a: INT>)
@printed += INTERVAL 14 MONTHS | INTERVAL -1 YEAR -2 MONTHS | INTERVAL 2 YEARS | INTERVAL 3 DAYS | INTERVAL 1 WEEK | INTERVAL 5 HOURS | INTERVAL 100 MINUTES | INTERVAL -1.5 SECONDS | INTERVAL 1 DAY 2 MINUTES | INTERVAL 1 HOUR 5 MILLISECONDS | INTERVAL 1 DAY + INTERVAL 1 HOUR | INTERVAL 1 HOUR * 2 | DATE '2024-01-05' - DATE '2023-01-05'
string({printed})
TRY_CAST(0.0000001 AS STRING)
string({date})
string({timestamp})
@size = 1E-40D | 1E-5D | 1E8D | 7E17D | 7E22D | 1E30D
SELECT string(id * {size} / 7) AS d, string(float(id * {size} / 7)) AS f FROM range(1, 100)

-- Times, binary, and types with others inside
@seconds = 1 | -1L | 1.9999999D | -1.5F | -1.0000019 | true | double('NaN') | DATE '2024-02-29'
timestamp({seconds})
date({timestamp})
int(DATE '2024-02-29')
boolean(DATE '2024-02-29')
TRY_CAST(DATE '2024-02-29' AS INT)
date(1)
int(X'01')
binary(1.5D)
binary(-2Y)
binary(258)
binary(-2L)
bigint(INTERVAL 1 DAY 2 HOURS)
int(INTERVAL 2 YEARS)
int(DATE '2024-01-05' - DATE '2023-01-05')
bigint(TIMESTAMP '2024-01-05 00:00:00' - TIMESTAMP '2024-01-05 00:00:01.5')
CAST(array('1', 'x', NULL) AS ARRAY<INT>)
TRY_CAST(array('1', '1.5') AS ARRAY<INT>)
CAST(map(1, '2.5') AS MAP<STRING, DOUBLE>)
CAST(map('1', 2) AS MAP<INT, INT>)
CAST(named_struct('a', 1.5, 'b', NULL) AS STRUCT<x: INT, y: DATE>)
CAST(array(1) AS INT)
typeof({number})
typeof(array(map('a', NULL)))
typeof(INTERVAL 1 HOUR 1 MINUTE)
CAST('\uFEFF1e2' AS DECIMAL(5, 1))
