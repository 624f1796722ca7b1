@day = {date} | DATE '2020-12-31' | DATE '2024-12-30' | DATE '1582-10-10' | DATE '9999-12-31'
@time = {timestamp} | TIMESTAMP '0001-01-01 00:00:00.000001' | TIMESTAMP '1900-02-28 12:05:09.12'
@loose = '2024-02-29 13:14:15' | '2024-2-3' | 'soon' | NULL
@days = (VALUES (DATE '2024-02-29'), (DATE '2023-01-31'), (DATE '2021-01-03'), (DATE '2024-12-30'), (DATE '1969-12-31'), (DATE '1900-02-28'), (DATE '0001-01-01'), (NULL)) AS d(d)
@times = (VALUES (TIMESTAMP '2024-02-29 23:59:59.999999'), (TIMESTAMP '2024-01-31 07:30:00'), (TIMESTAMP '2023-02-28 12:00:00'), (TIMESTAMP '2024-03-29 00:00:01'), (TIMESTAMP '1969-12-31 23:59:59.5'), (TIMESTAMP '0001-01-01 00:00:00.000001'), (NULL))

-- The present
current_timezone()
current_date() = to_date(now())
curdate() = current_date
current_timestamp() = now()
current_timestamp > TIMESTAMP '2024-01-01 00:00:00'
datediff(current_date(), date_sub(curdate(), 3))
unix_timestamp() = unix_seconds(now())

-- Fields
@field = year | quarter | month | day | dayofmonth | dayofweek | weekday | dayofyear | weekofyear
@clock = hour | minute | second
{field}({day})
{field}({loose})
{field}(TIMESTAMP '1969-12-31 23:59:59.5')
{field}(date_sub(DATE '0001-01-01', 800))
{clock}({time})
{clock}({loose})
{clock}(DATE '2024-02-29')
year(2024)
@part = YEAR | y | years | yr | yrs | YEAROFWEEK | quarter | qtr | month | mon | mons | months | week | w | weeks | day | d | days | dayofweek | dow | dayofweek_iso | dow_iso | doy | hour | h | hours | hr | hrs | minute | m | min | mins | minutes | second | s | sec | seconds | secs
extract({part} FROM TIMESTAMP '2021-01-03 04:05:06.789012')
@main = year | yearofweek | week | dow | dow_iso | doy | hour | second
date_part('{main}', {timestamp})
datepart('{main}', {loose})
extract({main} FROM DATE '0001-01-01')
date_part(NULL, DATE '2024-02-29')
extract(epoch FROM DATE '2024-02-29')
@yearPart = year | month
@dayPart = day | hour | minute | second
@span = 400, 27, 61, 5.25 | -400, -27, -61, -5.25 | NULL
extract({yearPart} FROM make_ym_interval(2, 15))
extract({yearPart} FROM make_ym_interval(0, -27))
extract({dayPart} FROM make_dt_interval({span}))
extract(day FROM INTERVAL 3 DAYS)
extract(hour FROM INTERVAL 3 DAYS)
extract({yearPart} FROM INTERVAL 14 MONTHS)
extract({dayPart} FROM INTERVAL 27 HOURS)
extract({dayPart} FROM TIMESTAMP '2024-03-01 01:02:03.5' - TIMESTAMP '2024-02-27 00:00:00')
extract(year FROM INTERVAL 3 DAYS)
SELECT year(d), quarter(d), month(d), day(d), dayofweek(d), weekday(d), dayofyear(d), weekofyear(d), extract(yearofweek FROM d), last_day(d), unix_date(d) FROM {days}
SELECT hour(t), minute(t), second(t), extract(second FROM t), unix_seconds(t), unix_millis(t), unix_micros(t), unix_timestamp(t), to_date(t) FROM {times} AS t(t)

-- Arithmetic
@step = 1 | -1 | 366 | CAST(NULL AS INT)
@shift = date_add | dateadd | date_sub | add_months
{shift}({date}, {step})
{shift}({loose}, 2Y)
{shift}(TIMESTAMP '2024-01-31 23:00:00', '1')
@odd = 1L | 1.5 | 'x' | NULL
date_add(DATE '2024-01-31', {odd})
add_months(DATE '2024-01-31', {odd})
date_add(DATE '2024-01-31', 2147483647)
datediff({date}, {date})
date_diff({loose}, TIMESTAMP '1969-12-31 23:59:59.5')
last_day({day})
last_day({loose})
months_between({timestamp}, {date})
months_between({loose}, '1997-10-30', {boolean})
@weekday = 'MO' | 'tue' | 'Wednesday' | 'TH' | 'fri' | 'SA' | 'sunday' | 'thurs' | ' mo' | '' | NULL
next_day(DATE '2024-02-29', {weekday})
next_day({date}, 'Sun')
next_day({loose}, 'Mon')
@level = 'year' | 'YYYY' | 'yy' | 'quarter' | 'month' | 'MM' | 'mon' | 'week' | 'day' | 'dd' | 'hour' | 'minute' | 'second' | 'millisecond' | 'microsecond' | 'decade' | NULL
trunc(DATE '2021-08-01', {level})
trunc({date}, 'week')
trunc({loose}, 'month')
date_trunc({level}, TIMESTAMP '1969-12-31 23:59:59.987654')
date_trunc('week', {time})
date_trunc('hour', {loose})
@unit = YEAR | QUARTER | month | WEEK | DAY | HOUR | MINUTE | SECOND | MILLISECOND | MICROSECOND
timestampadd({unit}, {step}, TIMESTAMP '2024-02-29 23:59:59.999999')
timestampadd(DAYOFYEAR, 2, {loose})
timestampadd(MONTH, {odd}, DATE '2024-01-31')
timestampadd(MICROSECOND, 5000000000, DATE '2024-01-31')
timestampadd(HOUR, 2147483, DATE '2024-01-31')
timestampadd(YEAR, 2147483647, DATE '2024-01-31')
dateadd(DAY, 1, DATE '2024-01-31')
datediff(HOUR, DATE '2024-01-31', {loose})
timestampdiff(DAYOFYEAR, DATE '2024-01-31', DATE '2024-03-31')
SELECT timestampdiff(YEAR, a, b), timestampdiff(QUARTER, a, b), timestampdiff(MONTH, a, b), timestampdiff(WEEK, a, b), timestampdiff(DAY, a, b),
  timestampdiff(HOUR, a, b), timestampdiff(MINUTE, a, b), timestampdiff(SECOND, a, b), timestampdiff(MILLISECOND, a, b), timestampdiff(MICROSECOND, a, b),
  months_between(a, b), months_between(a, b, false) FROM {times} AS a(a) CROSS JOIN {times} AS b(b)
timestampdiff(MONTH, TIMESTAMP '2024-01-31 07:30:00', TIMESTAMP '2024-03-01 00:00:00')
timestampdiff(MONTH, TIMESTAMP '2024-03-31 07:30:00', TIMESTAMP '2024-02-29 08:00:00')
SELECT date_add(d, n), date_sub(d, n), add_months(d, n), next_day(d, w), trunc(d, l), date_trunc(l, d)
  FROM {days} CROSS JOIN (VALUES (1, 'mo', 'Week'), (13, 'SUN', 'quarter'), (0, 'x', 'hour'), (NULL, NULL, NULL)) AS t(n, w, l)

-- From numbers, and to them
@ymd = 2024, 2, 29 | 2023, 2, 29 | 1900, 2, 29 | 1, 1, 1 | 2024, 13, 1 | 2024, 0, 1 | 2024, 4, 31 | 2024, 1, 0 | NULL, 1, 1 | '2024', 1.9, 3L
make_date({ymd})
unix_date(make_date(-44, 3, 15))
unix_date(make_date(0, 2, 29))
make_timestamp({ymd}, 1, 2, 3)
@hms = 23, 59, 59.999999 | 23, 59, 60 | 23, 59, 60.5 | 24, 0, 0 | 0, 60, 0 | 0, 0, -0.5 | -1, 0, 0 | 1, 2, 3.1234567 | 1, 2, 3.5D | 1, 2, '3.25' | 1, 2, NULL | 0, 0, 61
make_timestamp(1969, 12, 31, {hms})
make_dt_interval(1, {hms})
make_dt_interval()
make_dt_interval({small})
make_dt_interval(1, -2)
make_dt_interval(2147483647)
make_ym_interval()
make_ym_interval({small})
make_ym_interval(-1, {small})
make_ym_interval(2147483647)
SELECT make_date(y, m, d), make_timestamp(y, m, d, 1, 2, 3.5) FROM (VALUES (2024, 2, 29), (2023, 2, 29), (2024, 13, 1), (1, 1, 1), (2024, NULL, 1), (2024, 1, -1)) AS t(y, m, d)
@count = unix_seconds | unix_millis | unix_micros | unix_timestamp | to_unix_timestamp
{count}({time})
{count}(NULL)
{count}(DATE '1969-12-31')
{count}('2024-02-29 13:14:15')
unix_date({day})
unix_date('2024-02-29')
unix_date(TIMESTAMP '2024-02-29 13:14:15')
date_from_unix_date({small})
date_from_unix_date({odd})
unix_date(date_from_unix_date(2147483647))
unix_date(date_from_unix_date(-2147483648))
@instant = timestamp_seconds | timestamp_millis | timestamp_micros
{instant}({int})
{instant}({odd})
unix_micros({instant}(9223372036854775807L))
unix_micros({instant}(-9223372036854775808L))
@seconds = -1.5D | 1.0000019D | -1.0000019D | 1.1F | double('NaN') | double('Infinity') | 1230219000.123123 | -0.000001 | 1.0000001 | 1.5000000
timestamp_seconds({seconds})

-- Time zones
@zone = 'UTC' | 'Z' | 'GMT' | 'America/New_York' | 'Asia/Kolkata' | 'Asia/Kathmandu' | 'US/Pacific' | 'Etc/GMT+5' | 'Etc/UTC' | 'America/Port-au-Prince' | 'CET' | 'PST' | 'EST' | 'JST' | 'IST' | 'BST' | '+01:00' | '-8' | '+5:30' | '+0545' | '-01:02:03' | 'GMT+1' | 'UTC-03:30' | NULL
@convert = from_utc_timestamp | to_utc_timestamp
{convert}(TIMESTAMP '2024-07-01 12:00:00.123456', {zone})
{convert}({time}, 'Europe/Paris')
{convert}({loose}, 'Asia/Tokyo')
@badZone = 'Mars/Olympus' | 'europe/paris' | 'asia/kolkata' | '+19:00' | 'utc' | 'PDT'
from_utc_timestamp(TIMESTAMP '2024-07-01 12:00:00', {badZone})
make_timestamp(2024, 3, 10, 2, 30, 0, {zone})
@change = '2024-03-10 01:59:59.999999' | '2024-03-10 02:30:00' | '2024-03-10 03:00:00' | '2024-03-10 06:59:59.999999' | '2024-03-10 07:00:00' | '2024-11-03 01:30:00' | '2024-11-03 02:00:00' | '2024-11-03 05:59:59' | '2024-11-03 06:00:00' | '1883-11-18 12:00:00' | '1969-10-26 05:59:59.9995' | '2400-07-01 00:00:00'
{convert}({change}, 'America/New_York')
@old = 'Europe/Amsterdam' | 'Europe/Oslo' | 'Europe/London' | 'Africa/Accra' | 'CET'
from_utc_timestamp('1930-07-01 00:00:00', {old})
SELECT from_utc_timestamp(t, z), to_utc_timestamp(t, z) FROM (VALUES ('2011-12-30 12:00:00', 'Pacific/Apia'), ('2024-04-07 01:45:00', 'Australia/Lord_Howe'),
  ('2024-10-06 02:15:00', 'Australia/Lord_Howe'), ('2024-10-27 02:30:00', 'Europe/Berlin'), ('2024-10-27 01:30:00', 'Europe/Dublin'), ('2024-01-01', '-03:30'), (NULL, 'UTC'), ('2024-01-01', NULL)) AS t(t, z)

-- Formatting
@layout = 'yyyy-MM-dd HH:mm:ss' | 'y yy M MMM MMMM d DDD E EEEE' | 'yy/M/d H:m:s h hh a' | "yyyy-MM-dd'T'HH:mm:ss.SSSXXX" | 'yyyyMMddHHmmssSSSSSS' | 'yyy yyyyy D DD k kk K KK' | 'S SS SSSS SSSSSSSSS Q QQ QQQ QQQQ' | 'X XX x xx xxx Z ZZZZ ZZZZZ z VV O' | "h 'o''clock' '' 100% %d é" | 'MMM MMMM DDD EEE EEEE'
date_format({time}, {layout})
date_format(DATE '2024-01-05', {layout})
date_format({loose}, 'dd.MM.yyyy')
date_format(make_date(12345, 1, 2), 'yyyy-MM-dd yy y')
date_format(make_date(-44, 3, 15), 'yyyy-MM-dd yy y EEE')
date_format(make_date(0, 3, 15), 'yyyy-MM-dd yy y')
@oddLayout = '' | NULL | 'YYYY' | 'w' | 'u' | 'G' | 'F' | 'LLL' | 'MMMMM' | 'ddd' | 'aa' | 'yyyyyyy' | 'yyyy[-MM]' | '#' | "'open" | 'T'
date_format(DATE '2024-01-05', {oddLayout})
from_unixtime({int})
from_unixtime({odd})
from_unixtime(1709251199, {layout})
from_unixtime(1709251199000)
from_unixtime(0, NULL)
SELECT date_format(t, p), date_format(t, 'yyyy-MM-dd hh:mm:ss.SSS a EEE'), from_unixtime(unix_seconds(t), p) FROM {times} AS t(t)
  CROSS JOIN (VALUES ('y yy yyyy M MM MMM MMMM d dd DDD E EEEE'), ('H HH h hh m mm s ss SSS SSSSSS a'), (NULL)) AS p(p)

-- Parsing
@read = to_date | to_timestamp | try_to_timestamp
{read}({loose})
{read}(DATE '1969-12-31')
{read}(TIMESTAMP '1969-12-31 23:59:59.5')
{read}(TIMESTAMP '1969-12-31 23:59:59.5', 'yyyy')
{read}(DATE '1969-12-31', NULL)
{read}(20240229)
{read}(20240229, 'yyyyMMdd')
{read}(1.5)
{read}('2024-02-29', NULL)
{read}(NULL, 'yyyy')
{read}('1969-12-31 23:30 -0100', 'yyyy-MM-dd HH:mm Z')
{read}('31/02/2024', 'dd/MM/yyyy')
@iso = '2024-02-29' | '2023-02-29' | '1500-02-29' | '1582-10-10' | '0001-01-01' | '2024-13-01' | '2024-00-10' | '2024-2-9' | '24-02-09' | '2024-02-29 10:00' | ' 2024-02-29' | '2024/02/29' | '20240229' | '12024-01-01' | '+12024-01-01' | '2024-02' | '2024-02-291' | '2024-02-30 x' | '' | 'n/a' | '不明' | '２０２４-02-29' | '-' | '2E3-01-01'
to_date({iso}, 'yyyy-MM-dd')
@stamp = '2024-02-29 23:59:59' | '1969-12-31 23:59:59' | '2024-02-29 24:00:00' | '2024-02-29 23:60:00' | '2024-02-29 23:59:60' | '2024-02-29' | '2024-02-29T23:59:59' | '2024-02-29 23:59:59.5' | 'soon'
unix_timestamp({stamp})
to_unix_timestamp('1969-12-31 23:59:59.5', 'yyyy-MM-dd HH:mm:ss.S')
unix_timestamp('2024', NULL)
@written = '2/9/2024', 'M/d/yyyy' | '02/009/2024', 'M/d/y' | '2/9/24', 'M/d/y' | '2/9/99', 'M/d/yy' | '2/9/1999', 'M/d/yy' | '240229', 'yyMMdd' | '2024229', 'yyyyMMdd' | '20241301', 'yyyyMMdd' | '202402', 'yyyyMMdd' | '20240229235958', 'yyyyMMddHHmmss' | '20240229235958123', 'yyyyMMddHHmmssSSS' | '930', 'Hmm' | '2024029', 'yyyyMMd' | '29022024', 'ddMMyyyy'
@written += '9 feb 2024', 'd MMM yyyy' | '9 February 2024', 'd MMM yyyy' | 'FEBRUARY 9, 2024', 'MMMM d, yyyy' | 'Feb 9', 'MMMM d' | '9 Foo 2024', 'd MMM yyyy' | '09MAY2024', 'ddMMMyyyy' | '02-29', 'MM-dd' | '2024', 'yyyy' | '2024-366', 'yyyy-DDD' | '2023-366', 'yyyy-DDD' | '2024 60', 'yyyy D' | '', '' | 'a', ''
@written += '12:30 AM', 'hh:mm a' | '12:30 pm', 'hh:mm a' | '1:30 PM', 'h:mm a' | '13:30 PM', 'hh:mm a' | '00:30 AM', 'hh:mm a' | '12:30', 'hh:mm' | 'PM', 'a' | '24', 'kk' | '11 PM', 'KK a' | '13 PM', 'HH a' | '10 20', 'HH ss' | '20', 'mm' | 'Thu 2024', 'EEE yyyy'
@written += '01.5', 'ss.SSS' | '01.123456', 'ss.SSSSSS' | '01.123456789', 'ss.SSSSSSSSS' | '01.1234', 'ss.SSS' | '01.', 'ss.SSS' | '01', 'ss.SSS' | '2024-02-29t10', "yyyy-MM-dd'T'HH" | '2024-02-29T10:00:00.123Z', "yyyy-MM-dd'T'HH:mm:ss.SSS'Z'"
@written += '10Z', 'HHXXX' | '10+05:30', 'HHXXX' | '10-0530', 'HHXX' | '10+05', 'HHX' | '10+0530', 'HHX' | '10+0530', 'HHXXX' | '10+19:00', 'HHXXX' | '10 +0000', 'HH Z' | '10 Z', 'HH Z' | '10-00:00', 'HHxxx' | '10', 'HHXXX' | '10 PST', 'HH z'
to_timestamp({written})
SELECT to_date(s, p), to_timestamp(s, p), try_to_timestamp(s, p), unix_timestamp(s, p), to_date(s), to_timestamp(s)
  FROM (VALUES ('29.02.2024', 'dd.MM.yyyy'), ('1969-12-31 23:59', 'yyyy-MM-dd HH:mm'), ('none', 'yyyy'), (NULL, 'yyyy'), ('2024', NULL)) AS t(s, p)

-- Operands too long to be repeated
SELECT months_between(from_utc_timestamp(t, 'Asia/Tokyo'), to_utc_timestamp(to_utc_timestamp(t, 'Europe/Paris'), 'US/Pacific'), t > DATE '2000-01-01'),
  date_format(from_utc_timestamp(t, 'America/New_York'), 'yyyy-MM-dd HH:mm'), unix_millis(to_utc_timestamp(t, 'Europe/Paris')),
  next_day(make_date(year(t), month(t), day(t)), date_format(t, 'EEE')), timestampdiff(MONTH, make_timestamp(year(t), 1, 31, hour(t), 0, 0), t) FROM {times} AS t(t)
timestampadd('DAY', 1, TIMESTAMP '2024-01-31 00:00:00')
timestampdiff('DAY', TIMESTAMP '2024-01-31 00:00:00', TIMESTAMP '2024-03-01 00:00:00')
@zonename = PST | CET | EET | Etc/UTC | Etc/GMT+3 | US/Pacific | europe/paris | Mars/Olympus | +1:5 | UT+01 | +18:01 | BST
CAST('2024-07-01 12:00:00 {zonename}' AS TIMESTAMP)
from_utc_timestamp(TIMESTAMP '2024-07-01 12:00:00', '{zonename}')
