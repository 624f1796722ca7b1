@nan = double('NaN')
@list = {array} | array('b', NULL, 'a', 'é', 'B', 'a') | array(1D, {nan}, NULL, double('-Infinity'), {nan}) | array(1.5, 1.50, -10) | array() | array(NULL) | array(true, false, true) | array(X'80', X'7F', X'80')
@list += array(array(1, 2), array(1, NULL), NULL, array(1), array(1, NULL)) | array(named_struct('a', 1, 'b', 'x'), NULL, named_struct('a', 1, 'b', NULL), named_struct('a', 1, 'b', NULL)) | array(DATE '2024-01-01', DATE '1900-01-01')
@map = map(2, 'b', 1, NULL) | CAST(map() AS MAP<INT,STRING>) | CAST(NULL AS MAP<INT,STRING>)
@sought = 1 | 5 | CAST(NULL AS INT)
@index = 1 | 3 | 4 | -1 | -3 | -4 | 2147483647 | -2147483647 | CAST(NULL AS INT)
@arrays = VALUES (array(3, 1, 2)), (array(1, NULL, 1)), (array()), (NULL), (array(NULL, 7, NULL))
@maps = VALUES (map(2, 'b', 1, NULL)), (map()), (NULL), (map(5, 'e')) t(m)

-- Making them.
{list}
{map}
array(1, 2L, 1.5)
array(1, 'a')
array(1, 1.5F)
array(1, true)
array(array(), array(1))
map()
map('a', 1, 'b', 2.5)
map(1, 1, 'b', 'c')
map(1, 1, 1, 2)
map(NULL, 1)
map(1)
map(map(1, 2), 1)
struct(1, 'a', NULL)
struct(1 AS a, 2, 3 AS c)
struct()
named_struct('a', 1, 'B c', array(struct(2)))
named_struct('a', 1, 'a', 2)
named_struct(1, 2)
named_struct('a')
SELECT struct(a, t.b, s.x, a + 1, s), struct(*), (a, b), struct(A) FROM VALUES (1, 'x', named_struct('x', 2)) t(a, b, s)
array_repeat('a', {small})
array_repeat(NULL, 2)
array_repeat(array(1), '2')
array_repeat(1, 2L)
size(array_repeat(1, 1000001))
@bounds = 1, 5 | 5, 1 | 3, 3 | 1, 10, 4 | 10, 1, -4 | 1, 1, 0 | 1, 1, -1 | 1, 5, 0 | 1, 5, -1 | 5, 1, 1 | 1, CAST(NULL AS INT) | 1, 2, CAST(NULL AS INT) | 1Y, 3Y | 1Y, 3L | 1, 3, 1L | 1.0, 2.0 | '1', '3' | 1, NULL
@bounds += 2147483646, 2147483647 | 9223372036854775806L, 9223372036854775807L | 1, 2, INTERVAL 1 DAY
@bounds += DATE '2024-02-27', DATE '2024-03-01' | DATE '2024-03-01', DATE '2024-02-28' | DATE '2024-01-31', DATE '2024-05-30', INTERVAL 1 MONTH | DATE '2024-03-31', DATE '2023-12-31', INTERVAL -1 MONTH
@bounds += DATE '2024-01-01', DATE '2024-01-20', INTERVAL 7 DAYS | DATE '2024-01-01', DATE '2024-01-03', INTERVAL 36 HOURS | DATE '2024-01-01', DATE '2024-01-03', 1 | DATE '2024-01-01', DATE '2026-01-01', INTERVAL 1 YEAR
@bounds += DATE '2024-01-20', DATE '2024-01-10', INTERVAL 1 MONTH | DATE '2024-01-01', DATE '2024-01-01', INTERVAL 0 MONTH | DATE '2024-01-01', CAST(NULL AS DATE) | DATE '2024-01-01', DATE '2024-01-20', INTERVAL 1 WEEK
@bounds += TIMESTAMP '2024-01-01 10:00:00', TIMESTAMP '2024-01-03 09:00:00' | TIMESTAMP '2024-01-01 10:00:00', TIMESTAMP '2024-01-01 08:30:00', INTERVAL -45 MINUTES | DATE '2024-01-01', TIMESTAMP '2024-01-02 09:00:00'
@bounds += TIMESTAMP '2024-01-31 10:00:00', TIMESTAMP '2024-03-31 09:00:00', INTERVAL 1 MONTH
sequence({bounds})
size(sequence(1, 1000000))
size(sequence(1, 1000001))
SELECT sequence(a, b), array_repeat(a, b) FROM VALUES (1, 3), (2, -1), (NULL, 1), (0, NULL), (0, 0) t(a, b)

-- One array.
@unary = size | cardinality | array_size | sort_array | array_sort | array_distinct | array_compact | array_min | array_max
{unary}({list})
{unary}(NULL)
sort_array({list}, false)
sort_array(array(2, 1), NULL)
sort_array(array(map(1, 2)))
array_distinct(array(map(1, 2)))
array_sort(array(2, 1), (a, b) -> b - a)
size({map})
size(1)
array_size(map(1, 2))
@zeros = array(0D, -0D, 0D) | array(-0D, 0D, NULL)
array_distinct({zeros})
sort_array({zeros})
array_min({zeros})
array_max({zeros})
array_remove({zeros}, 0D)
array_position({zeros}, -0D)
array_except({zeros}, array(0D))
array_intersect({zeros}, array(-0D))
arrays_overlap(array(0D), array(-0D))
array_distinct(array(array(0D), array(-0D)))
SELECT a, size(a), array_size(a), sort_array(a), sort_array(a, false), array_sort(a), array_distinct(a), array_compact(a), array_min(a), array_max(a), array_join(a, '-'), array_join(a, '', '?'), flatten(array(a, a)) FROM {arrays} t(a)
array_join({list}, ', ')
array_join(array('a', NULL, ''), {text}, 'x')
array_join(array('a', NULL, ''), '-', {text})
flatten(array(array(1), {array}))
flatten(array(array(array(1)), array(NULL)))
flatten(CAST(array() AS ARRAY<ARRAY<INT>>))
flatten(array(1))
array_join(array('a'), 1)
array_join(array('a'), NULL)

-- Places.
@at = element_at | try_element_at | get
{at}(array(3, NULL, 2), {index})
{at}({array}, 1)
{at}(array(1), 0)
@place = 1L | 1Y | '1' | 1.5 | NULL
{at}(array(5, 6), {place})
array(5, 6)[{place}]
element_at({map}, {sought})
try_element_at({map}, 2)
element_at(map(1, 'a'), {place})
element_at(map('1', 'a'), {place})
map(1, 'a')[{place}]
map_contains_key(map(1, 'a'), {place})
element_at(map({nan}, 1), {nan})
array(3, NULL, 2)[{index}]
{array}[0]
{map}[{sought}]
map('a', 1).a
named_struct('a', 1, 'b', named_struct('c', 'x')).B.c
named_struct('a', 1)['a']
named_struct('a', 1).b
array(named_struct('a', 1), NULL).a
@length = 0 | 2 | 100 | CAST(NULL AS INT)
slice(array(3, NULL, 2), {index}, {length})
slice({array}, 1, 2)
slice(array(1), 0, 1)
slice(array(1), 1, -1)
slice(array(1, 2, 3), '2', 1L)
slice(array(1, 2, 3), 2, 2147483647)
SELECT a, n, a[n], get(a, n), element_at(a, n), slice(a, n, 2) FROM {arrays} t(a), VALUES (1), (2), (-1), (-4), (4), (NULL) u(n)

-- An array and a value.
@seek = array_contains | array_position | array_remove | array_append | array_prepend
{seek}({array}, {sought})
@pair = array(1, 2), 2L | array(1, 2), 2.0 | array(1, 2), 2D | array(1, 2), '2' | array(1), NULL | array(), 1 | array(1.5), 1.50 | array(1.5), 1.5D | array(CAST(1 AS DECIMAL(38,18))), 1 | array('a', 'A'), 'A'
@pair += array(1D, {nan}), {nan} | array(array(1, NULL), NULL), array(1, NULL) | array(struct(1, 'a')), struct(1, 'a') | array(map(1, 2)), map(1, 2) | array(named_struct('a', 1)), named_struct('b', 1)
{seek}({pair})
SELECT a, n, array_contains(a, n), array_position(a, n), array_remove(a, n), array_append(a, n), array_prepend(a, n) FROM {arrays} t(a), VALUES (1), (7), (NULL) u(n)
SELECT array_contains((SELECT collect_list(id) FROM range(3)), n), array_remove(array(1L, 2L), (SELECT max(id) FROM range(3))) FROM VALUES (1), (7) u(n)

-- Two arrays.
@binary = array_union | array_intersect | array_except | arrays_overlap | arrays_zip
{binary}({array}, {array})
@two = array(1, 2), array(2L) | array(1), array('1') | array(1.5), array(1.25) | array(), array(1) | array({nan}, 1D), array({nan}) | array('a', 'b', 'a'), array('c', 'a') | array(array(1, NULL), array(2)), array(array(1, NULL)) | array(1), NULL | array(X'01'), array(X'01')
{binary}({two})
SELECT a, b, array_union(a, b), array_intersect(a, b), array_except(a, b), arrays_overlap(a, b), arrays_zip(a, b), arrays_zip(a, array(0), s.x), zip_with(a, b, (x, y) -> coalesce(x, 0) + y)
  FROM {arrays} t(a), {arrays} u(b), VALUES (named_struct('x', array(1)), 1) v(s, n)
arrays_zip(array(1))

-- Maps.
@view = map_keys | map_values | map_entries | map_concat
{view}({map})
map_keys(array(1))
map_contains_key({map}, {sought})
map_concat({map}, map(7L, 'x'))
map_concat(map(1, 2), map(1, 3))
map_concat(map(1, 2), map('a', 'b'), map())
map_concat()
map_from_arrays(array('a', 'b', 'c'), {array})
map_from_arrays({array}, array(1, 2, 3))
map_from_entries(array(struct(2, 'b'), struct(1, NULL)))
map_from_entries(array(struct(2, 'b'), NULL))
map_from_entries(array(struct(2, 'b'), struct(2, 'c')))
map_from_entries(array(struct(NULL, 'b')))
map_from_entries(array(struct(1, 2, 3)))
map_from_entries(map_entries({map}))
@pairs = 'a:1,b:2' | '' | 'a' | 'a:1:2,b:,:c' | 'a:1,' | 'a:1,a:2' | NULL | 'a=1; b=2', '; ', '=' | 'a:1&b:2', '&' | 'a:1|b:2', '|' | 'a:1', NULL | 'a:1', ',', ''
str_to_map({pairs})
SELECT m, size(m), map_keys(m), map_values(m), map_entries(m), m[2], element_at(m, 5), map_contains_key(m, 1), map_concat(m, map(9, 'z')), map_from_arrays(map_keys(m), map_values(m)), map_from_entries(map_entries(m)),
  map_filter(m, (k, v) -> v > 'a'), transform_keys(m, (k, v) -> k + size(m)), transform_values(m, (k, v) -> struct(k, v)) FROM {maps}
SELECT str_to_map(s), map(coalesce(s, ''), s) FROM VALUES ('a:1,b'), (NULL), ('é:😀:') t(s)

-- Lambdas.
transform({array}, x -> x + 1)
transform({array}, (x, i) -> struct(x, i))
transform({array}, x -> NULL)
transform(array(array(1, 2), NULL), x -> transform(x, y -> y + size(x)))
transform(array(1), x -> transform(array(5), x -> x))
transform(array(1), (a, b, c) -> a)
transform(array(1), 2)
transform(1, x -> x)
filter({array}, x -> x > 1)
filter({array}, (x, i) -> i > 0)
filter(array(1), x -> x)
@test = x > 0 | x > 2 | x > 5 | x IS NULL
exists({array}, x -> {test})
forall({array}, x -> {test})
aggregate({array}, 0, (sum, x) -> sum + x)
aggregate({array}, 0L, (sum, x) -> sum + coalesce(x, 10), sum -> sum / 2)
reduce({array}, '', (text, x) -> array_join(array(text, x), '-'))
reduce({array}, CAST(NULL AS INT), (most, x) -> greatest(most, x), most -> most IS NULL)
aggregate({array}, named_struct('n', 0, 's', 0), (a, x) -> named_struct('n', a.n + 1, 's', a.s + x), a -> a.s / a.n)
aggregate(array(1, 2), CAST(array() AS ARRAY<INT>), (a, x) -> array_prepend(a, x))
aggregate(array(1.5), 0, (sum, x) -> sum + x)
aggregate(array(1), 0L, (sum, x) -> x)
zip_with({array}, array('a', 'b'), (x, y) -> struct(x, y))
map_filter({map}, (k, v) -> v IS NULL)
transform_keys({map}, (k, v) -> CAST(-k AS STRING))
transform_keys(map(1, 2, 3, 4), (k, v) -> 0)
transform_keys(map(1, 2), (k, v) -> NULL)
transform_values({map}, (k, v) -> k * 1.5)
SELECT a, n, transform(a, (x, i) -> x * n + i), filter(a, x -> x > n), exists(a, x -> x = n), forall(a, x -> x >= n), aggregate(a, n, (s, x) -> s * n + coalesce(x, size(a)), s -> s + n),
  transform(a, x -> aggregate(a, 0, (s, y) -> s + coalesce(x * y, n))), aggregate(a, 0, (s, x) -> s + size(filter(a, y -> y < x + s))) FROM {arrays} t(a), VALUES (1), (2), (NULL) u(n)
SELECT transform(collect_list(n), x -> x + count(*)) FROM VALUES (1), (2) u(n)
SELECT sum(aggregate(sequence(0, id % 7), id, (s, x) -> s + x * id)), sum(size(array_distinct(array(id % 2, id % 3, id % 5)))) FROM range(5000)

-- Generators.
@explode = explode | explode_outer | posexplode | posexplode_outer
SELECT a, {explode}(a) FROM {arrays} t(a)
SELECT m, {explode}(m) FROM {maps}
SELECT * FROM {arrays} t(a) LATERAL VIEW {explode}(a) e
SELECT * FROM {maps} LATERAL VIEW OUTER {explode}(m) e
SELECT * FROM {explode}(array(1, NULL))
SELECT * FROM {explode}(CAST(NULL AS MAP<INT,INT>))
@structs = VALUES (array(named_struct('p', 1, 'q', 'x'), NULL)), (array()), (NULL) t(s)
@inline = inline | inline_outer | explode
SELECT {inline}(s) FROM {structs}
SELECT e.* FROM {structs} LATERAL VIEW OUTER {inline}(s) e
SELECT * FROM {inline}(array(struct(1, 'a'), struct(2, 'b')))
SELECT posexplode(a) AS (n, x) FROM {arrays} t(a)
SELECT x, count(*) FROM {arrays} t(a) LATERAL VIEW explode(a) e AS x LATERAL VIEW OUTER posexplode(a) f AS n, y WHERE n > 0 GROUP BY x
SELECT e.k, v FROM explode(map('a', 1)) AS e(k, v)
SELECT * FROM {arrays} t(a), LATERAL explode(a) e(x)
SELECT explode(collect_list(id)) FROM range(3)
SELECT explode(array(array(1), NULL))
SELECT explode(array())
SELECT explode(1)
SELECT explode(NULL)
SELECT inline(array(1))
SELECT explode(array(1)) + 1

-- Columns in which no array has an element, and many rows.
@hollow = slice(array(id * 1D), 1, 0) | IF(id < 0, array(struct(id)), NULL) | transform(array(id, id), x -> CAST(NULL AS STRING)) | array_repeat(array(1), CAST(id AS INT) % 2)
SELECT sort_array(a), array_sort(a), array_max(a), array_distinct(a), array_union(a, a), array_except(a, a), arrays_overlap(a, a), arrays_zip(a), aggregate(a, 0, (n, x) -> n + 1), exists(a, x -> x IS NULL),
  zip_with(a, a, (x, y) -> x), slice(a, -1, 1), array_append(a, a[0]) FROM (SELECT {hollow} a FROM range(3))
SELECT sum(sort_array(a, false)[0].x), sum(array_min(a).x), sum(size(array_intersect(a, slice(a, 2, 2)))), sum(element_at(transform_values(map(id, a), (k, v) -> size(v) + k), id)), max(array_join(a.x, CAST(id AS STRING)))
  FROM (SELECT id, transform(sequence(0, id % 5), n -> named_struct('x', (id * n) % 11)) a FROM range(5000))
array(5, 6)[4294967297L]
SELECT struct(s['x']) FROM VALUES (named_struct('x', 1)) t(s)
SELECT array_remove(array(1, 2), (SELECT max(i) FROM VALUES (1) t(i)))
