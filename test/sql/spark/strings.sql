@s = '' | 'Spark SQL' | 'a😀bö' | CAST(NULL AS STRING)
@at = 0 | 1 | 3 | -2 | -6 | 100 | CAST(NULL AS INT)
@bytes = X'' | X'00FF41' | CAST(NULL AS BINARY)
@odd = 'e\u0301\r\n' | '\uFEFFé' | 'a\u0000b' | '\u00A0\t x\n'

-- Joining
@piece = '' | 'ö' | NULL | 1 | X'41'
concat({piece}, {piece})
concat()
concat('a')
concat(NULL)
'a' || 1.50 || true || DATE '2024-01-05'
concat({bytes}, X'01')
concat({array}, array(5L), array())
concat(array('a'), array(1))
concat(array(1), NULL)
concat(array(1), 'a')
concat_ws({s}, 'a', NULL, '', 2)
concat_ws('-', {array}, 'x')
concat_ws('-', array('a', NULL, ''), CAST(array() AS ARRAY<STRING>), NULL, CAST(NULL AS ARRAY<STRING>), 'b')
concat_ws('-', CAST(array() AS ARRAY<STRING>))
concat_ws('-')
concat_ws('-', NULL)
elt({at}, 'a', NULL, 3)
elt(2, X'01', X'02')
repeat({s}, {at})
space({at})
reverse({array})

-- One argument
@measure = length | octet_length | bit_length | reverse | upper | lower | initcap | trim | ltrim | rtrim | ascii | soundex | url_encode | hex | base64 | md5 | crc32
{measure}({text})
{measure}({odd})
{measure}(NULL)
@alias = len | char_length | character_length | ucase | lcase | btrim | sha | sha1
{alias}({s})
@sized = length | octet_length | bit_length | hex | base64 | md5 | sha1 | crc32
{sized}({bytes})
length(12.50)
upper(true)
@casing = upper | lower | initcap
@cased = 'ΟΔΟΣ ΣΟΦΟΣ, Σ' | 'ßa ǆe İı ŉ ﬁn' | 'ᾀ ᾳ აბ 𐐨𐐀' | 'o\'neil mc-DONALD\tx' | 'Α1Σ'
{casing}({cased})
@name = 'Robert' | 'Tymczak' | 'Ashcraft' | 'pfister' | 'a-b b' | '1a' | 'öl' | 'Köcök'
soundex({name})
@code = 0 | 65 | 200 | 256 | 321 | -1 | 9223372036854775807L | NULL
chr({code})
char(97)

-- Trimming and padding
@trimmer = trim | ltrim | rtrim
@characters = '' | 'Sa' | 'öa😀' | NULL
{trimmer}({characters}, {s})
btrim({s}, {characters})
trim(BOTH 'x' FROM 'xxaxx')
trim(LEADING FROM '  a ')
trim(TRAILING 'xy' FROM 'xayx')
@padder = lpad | rpad
@pad = '' | 'x😀' | NULL
{padder}('a😀bö', {at}, {pad})
{padder}({s}, 7)
{padder}(42, 5, 0)
{padder}(X'0102', {at}, X'0A0B')
{padder}(X'0102', 4)
{padder}(X'0102', 4, X'')
{padder}(X'41', 4, 'x')

-- Parts
substring({s}, {at})
substr('a😀böc', {at}, {at})
substr(X'0102030405', {at}, 2)
substr(X'0102030405', {at})
substr('abc', {int}, 2147483647)
substr('abc', -2147483648)
substr('abc', -2147483648, -2147483648)
substring('Spark' FROM 2 FOR 2)
substr(12345, '2', 2.9)
left({s}, {at})
right({s}, {at})
left(X'010203', 2)
@delimiter = '.' | '' | 'aa' | '😀' | NULL
substring_index('aaa.b😀..aaaac', {delimiter}, {at})
@part = 1 | 2 | -1 | -2 | 9 | -9 | NULL
split_part('aaa.b😀..aaaac', {delimiter}, {part})
split_part({s}, ' ', 1)
split_part('a', ',', 0)
overlay('a😀böc', '_', {at})
overlay('a😀böc' PLACING 'xy' FROM 2 FOR {at})
overlay(X'010203', X'FF', 2)
overlay({s}, {s}, 2)

-- Searching
@needle = '' | 'b' | 'S' | NULL
@finder = instr | contains | startswith | endswith
{finder}({s}, {needle})
@test = contains | startswith | endswith
{test}({bytes}, X'41')
{test}(123, 1)
locate({needle}, {s})
locate({needle}, 'b😀böb', {at})
position('b' IN 'a😀b')
position('a', 'banana', 3)
replace({s}, {needle}, 'ö')
replace('aaa', 'aa')
replace('a', 'b', NULL)
translate({s}, 'aSa😀k', '12😀')
translate('abc', '', 'x')
translate('abc', 'ab', '\u0000x')
translate('abc', 'a', NULL)
@member = '' | 'b' | 'ö' | 'a,b' | 'z' | NULL
find_in_set({member}, 'a,b,,ö')
find_in_set('', {s})
levenshtein({s}, {s})
levenshtein('kitten', 'sitting', {small})
levenshtein('😀😁', '😁😂')

-- Encodings
hex({long})
hex({int})
hex(17.9)
@hex = '' | 'F' | '4a6B' | '123' | 'xy' | 'é1' | NULL
unhex({hex})
base64(repeat('abc', 19))
base64(repeat('abc', 38))
base64(repeat('abc', 40))
@encoded = '' | 'YQ==' | 'YQ' | 'YWI=' | 'Y W\nJj' | 'YW-_Jj' | 'YQ=' | 'Y' | 'YQ==YQ==' | 'YWJj=' | NULL
unbase64({encoded})
@charset = 'UTF-8' | 'us-ascii' | 'ISO-8859-1' | 'UTF-16' | 'UTF-16BE' | 'utf-16le' | NULL
encode({s}, {charset})
encode('a', 'klingon')
@bits = 0 | 224 | 256 | 384 | 512 | 1 | NULL
sha2('Köln', {bits})
sha2({bytes}, 256)
md5(1)
url_encode('a b+c/*-_.~!\'()')
@url = '' | 'a+b%20%c3%B6ö' | '%F0%9F%98%80' | '%' | '%zz' | '%ff' | '%EF%BB%BFa' | NULL
url_decode({url})
@hashed = {text} | 1 | -1Y | 300S | {long} | true | 1.5F | -0.0D | 2.5D | double('NaN') | 1.25 | -99999999999999999999.5 | X'FF80FE' | DATE '2024-02-29' | TIMESTAMP '1969-12-31 23:59:59.5' | repeat('Köln ß', 11) | array(1, NULL, 2)
hash({hashed})
hash('a', NULL, 2, 3L)

-- Formatting
@number = 0 | -1234567 | 9223372036854775807L | 1234.565 | -0.001 | 2.5 | 0.5D | 2.5D | 0.125D | 1.005D | 0.015D | -0.0D | -1E-9D | 999999.999D | 1E20D | 1.1F | double('NaN') | double('-Infinity') | CAST(NULL AS INT)
format_number({number}, 0)
format_number({number}, 2)
format_number(1234.1D, {small})
format_number('1234.5', 1)
format_number(1234.5, '#,##0.00')
format_string('%s|%5s|%-5s|%.2s|%%|%n', 'a', 'ö', '😀', 'abc')
format_string('%d|%5d|%-5d|%05d|%,d|%+d|%,010d', 1, -2Y, 3S, -4, -1234567L, 5, 12345)
format_string('%x|%X|%04x|%o|%x', 255, -1, 10Y, 8, -1L)
format_string('%f|%.2f|%.0f|%8.1f|%,.2f|%08.2f|%.2f', 1.5D, 1.005D, 2.5D, -0.04D, 1234567.891D, -1.5D, 1E-9D)
format_string('%2$s %1$s %s %s', 'a', 'b')
format_string('%s %s %s %b %b %b', 1.0E10D, true, 7, false, 'x', NULL)
format_string('%s|%d|%5.2f|%06d', NULL, CAST(NULL AS INT), CAST(NULL AS DOUBLE), CAST(NULL AS INT))
format_string('%f %05f', double('NaN'), double('-Infinity'))
format_string({s})
printf('%s!', {s})
printf('%d', 'a')
printf('%s %s', 'a')
printf('%05s', 'a')
printf('%.2f', 1.25)
printf('%e', 1.5D)
printf('%s', DATE '2024-01-05')

-- JSON
@path = '$' | '$.a' | '$.b' | '$.b.c' | '$.b.c[1]' | '$.b.c[2]' | '$.b.c[9]' | '$.n' | '$.z' | '$[\'x y\']' | '$.l[*].k' | '$.l[*].j' | '$.l[*].z' | '$.l[*]' | '$.l.k' | '$[0]' | 'a' | '' | '$.' | '$.*' | NULL
get_json_object('{"a": "é\\n\\"", "b": {"c": [1.10, 1e2, null, -0, 12345678901234567890, true, "\\u0001\\/"]}, "n": null, "x y": 1, "l": [{"k": "p", "j": "r"}, {"k": "q"}]}', {path})
@json = '' | 'nonsense' | '{"a": 1' | '{"a": 1} x' | '{\'a\': \'b"\'}' | '{"a": 01}' | '{"a": 1,}' | '{"a": null, "a": 2, "a": 3}' | '{"a": "x\ty"}' | '[{"a": 1}]' | '{"a": NaN}' | '{"a": 0.00001}' | '{"a": ["😀"]}' | '{"a": "\\x"}' | 'null' | '"a"' | '12' | NULL
get_json_object({json}, '$.a')
get_json_object({json}, '$')
get_json_object('[[1, 2], [3]]', '$[1][0]')
get_json_object('[[1, 2], [3]]', '$[*][0]')

-- Through columns
@rows = FROM VALUES ('Spark SQL', 'S', 2), ('a😀bö ß', 'ö', -3), ('', '', 0), (' aXbXc ', 'X', -20), (NULL, 'a', 1), ('abc', NULL, 5), ('abc', 'b', NULL) AS t(s, p, n)
SELECT upper(s), lower(s), initcap(s), reverse(s), length(s), ascii(s), trim(s), trim(p, s), s || p, concat_ws(p, s, n), concat_ws(p, array(s, s), s), elt(n, s, p) {rows}
SELECT substr(s, n), substr(s, n, 4), substr(s, 2, n), left(s, n), right(s, n), lpad(s, n + 8, p), rpad(s, n, p), repeat(s, n), overlay(s, p, n), substring_index(s, p, n), split_part(s, p, 2) {rows}
SELECT instr(s, p), locate(p, s, n), replace(s, p, '-'), translate(s, p, '-'), contains(s, p), startswith(s, p), endswith(s, p), levenshtein(s, p), find_in_set(p, s) {rows}
SELECT hex(s), hex(n), unhex(hex(s)), unbase64(base64(s)), md5(s), sha1(s), sha2(s, 256), crc32(s), chr(n), printf('%s %d', s, n), format_number(n, 1), hash(s, n) {rows}
SELECT upper(lower(substr(lpad(reverse(upper(trim(s || p))), 12, 'é'), n, 9))) {rows}
SELECT upper(s), reverse(s), concat_ws(s, array(s, s)), split(s, 'x', 1), printf('%s', s), s LIKE s FROM VALUES ('\uFEFFéxa'), ('a\u0000b') AS t(s)
SELECT chr(n), substr('abc', n), lpad('a', n, 'xy'), right('abc', n), repeat('a', n), elt(n, 'a') FROM VALUES (0), (-1), (2) AS t(n)
