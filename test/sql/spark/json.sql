-- Whole values to JSON and back.
@value = 1 | 1.50 | 0.00000001 | 1e10 | -0D | 1.1F | double('NaN') | float('-inf') | true | 'a"\\\n\u0001é😀/' | X'00ff' | DATE '2024-01-05' |
  TIMESTAMP '2024-01-05 08:00:00.123999' | NULL | array(1, NULL) | array() | map('a', NULL, 'b', 2) | map(1, 'x') | struct(NULL AS b) | array(struct(1 AS `a"b`), NULL)
to_json(struct({value} AS a, 2 AS z))
to_json(array(1, NULL))
to_json(map('a', array('x')))
to_json(CAST(NULL AS ARRAY<INT>))
to_json(CAST(NULL AS STRUCT<a: INT>))
to_json(1)
@text = '{"a": 1, "b": "x"}' | '{"A": 1, "b": {"c": [1.50, null]}}' | '{"a": null, "b": 5}' | '{"a": 1, "a": 2, "b": true}' | '{"a": "1", "b": "x"}' |
  '{"a": 1, "b": ' | 'oops' | '' | ' ' | 'null' | '5' | '[{"a": 1}]' | '{}' | NULL | "{'a': 1} x" | '{"a": 1, "a": null}' | '{"a": 1, "b": "x\ny"}' | '{"a": 1, "z": NaN}'
from_json({text}, 'a INT, b STRING')
SELECT json_tuple(string({text}), 'a', 'b', string(NULL))
from_json('{"a": [{"x": 1.5, "y": true}, null], "m": {"k": 9007199254740993}}', 'STRUCT<a: ARRAY<STRUCT<x: DOUBLE, y: BOOLEAN>>, m: MAP<STRING, BIGINT>>')
@list = '[1, 2, null]' | '[]' | '[1, 2' | '[3000000000]' | '[1.5]' | '{}' | ''
from_json({list}, 'ARRAY<INT>')
from_json('[1, -0.0, 1e3]', 'array<double>')
from_json('{"a": "x", "b": 1, "c": null}', 'map<string, string>')
from_json('{"a": "x", "a": "y"}', 'map<string, string>')
from_json('1', 'INT')
SELECT id, a, from_json(j, 'a INT').a + 1 AS b, to_json(struct(id, j)) AS c FROM VALUES (1, '{"a": 4}'), (2, NULL) AS t(id, j) LATERAL VIEW json_tuple(j, 'a') x AS a
SELECT json_tuple('{}', NULL)
from_json('{"a": 1, "b": {"c": [1, 2', 'a INT, b STRUCT<c: ARRAY<INT>>')
to_json(struct(array() AS a, CAST(map() AS MAP<STRING, INT>) AS m, array(array(1.5F), NULL) AS b, '\u007f\u0085' AS c))

@shape = '[]' | '[1, [2, 3], {"a": [4]}, null]' | ' ["a"] x' | "['a', 'b']" | '[1,]' | '[1, 2' | '[01]' | '[NaN]' | '["a\nb"]' | '["\\x"]' | '{}' | '{"b": 1, "a": {"c": 2}, "b": null, "": []}' |
  "{'\\u00e9\\n😀': 1} x" | '{a: 1}' | '{"a": 1' | '{"a": 1,}' | '5' | '"a"' | 'null' | '' | NULL | 5
json_array_length({shape})
json_object_keys({shape})
@time = '"2024-01-05T08:00:00.123Z"' | '"2024-01-05 08:00:00"' | '"2024-01-05T08:00:00.123456789+05:30"' | '"2024-01-05T08:00:00 Europe/Paris"' | '"2024-1-5"' | '" 2024-01-05 "' | '"2024"' |
  '"1500-03-01T00:00:00"' | '"2024-02-30"' | '"2024-02-30T08:00:00Z"' | '"2024-02-03 25:00:00"' | '"05/01/2024"' | '"2024-01-05T08:00:00GMT+01:00"' | '"1704441600"' | '"123"' | '""' | '1704441600' | '-1' | '1704441600000' | '99999999999999999999' | '1.5' | 'true' | 'null' | '[1]' | '{"z": 5}'
@type = TIMESTAMP | DATE
string(from_json('{"a": 1, "t": ' || {time} || ', "z": 2}', 'a INT, t {type}, z INT'))
@amount = '1' | '1.005' | '-1.005' | '-0' | '999.994' | '999.995' | '1e2' | '1E-9' | '"1.5"' | '"1,2.5"' | '"+.5e1"' | '" 1"' | '"NaN"' | '""' | 'true' | 'null' | '[1]'
from_json('{"a": 1, "d": ' || {amount} || ', "z": 2}', 'a INT, d DECIMAL(5,2), z INT')
from_json('{"d": 12345678901234567890.123456789012345678, "e": 2.5}', 'd DECIMAL(38,18), e DECIMAL')
from_json('{"l": [{"t": "2024-01-05T08:00:00Z", "d": 0.1}, null], "m": {"k": "2024-01-05"}}', 'l: ARRAY<STRUCT<t: TIMESTAMP, d: DECIMAL(3,2)>>, m MAP<STRING, DATE> COMMENT "days"')
from_json('["2024-01-05", "never"]', 'ARRAY<TIMESTAMP>')
from_json('{"s": {"d": "x", "e": 1}, "z": 2}', 's STRUCT<d: DECIMAL(3,2), e: INT>, z INT')
from_json('{"a": 1}', '{"type": "struct", "fields": [{"name": "a", "type": "long", "nullable": true, "metadata": {}}]}')
from_json('{"a": "2024-01-05"}', 'a TIMESTAMP_NTZ')
