-- Names that are also keywords or functions, and grouping keys that are spelled in several ways.
@bare = current_date | CURRENT_TIMESTAMP | current_user | user | grouping__id
SELECT {bare}, struct({bare}) AS s, transform(array(5), {bare} -> 1) AS l FROM VALUES (1, 2, 3, 4, 5) t(current_date, current_timestamp, current_user, user, grouping__id) WHERE current_date = 1
SELECT current_date() > '2020' AS a, current_date AS b, transform(array(5), current_timestamp -> current_timestamp) AS c FROM VALUES (1) t(current_date)
SELECT typeof(`current_date`) AS a, typeof(struct(Current_Timestamp)) AS b, 1 AS current_date, typeof(current_date) AS c
SELECT x AS current_date FROM VALUES (2), (1) t(x) ORDER BY current_date
SELECT x FROM VALUES (2, 1), (1, 2) t(x, current_date) ORDER BY current_date, x
SELECT x FROM VALUES (2, 1), (1, 2) t(x, user) ORDER BY user, x
SELECT x FROM VALUES (2, 1), (1, 2) t(x, user) ORDER BY t.user, x
SELECT max(x) AS current_date FROM VALUES (2), (1) t(x) HAVING current_date = 2
SELECT x FROM VALUES (2, 2), (1, 1) t(x, current_date) GROUP BY x, current_date HAVING current_date = 2 AND max(current_date) = 2
SELECT (SELECT typeof(current_date)) AS a FROM VALUES (1) t(current_date)
SELECT current_date.a FROM VALUES (7) current_date(a)
SELECT `grouping__id`, a FROM VALUES (7) t(a) GROUP BY ROLLUP(a) ORDER BY grouping__id DESC
SELECT a FROM VALUES (7) t(a) GROUP BY ROLLUP(a) ORDER BY grouping__id DESC
SELECT grouping__id FROM VALUES (7) t(grouping__id) GROUP BY ROLLUP(grouping__id)
typeof(current_user)

@all = VALUES (7, 2), (8, 1), (8, 1) t(all, b)
@item = all | all, b | all b | all - b | all * | all = 7 | all * 2 | DISTINCT all | ALL all | sum(all - b), sum(all * 2), max(all / 2), count(DISTINCT all), min(all)
SELECT {item} FROM {all}
@key = all | `ALL` | all, b | all + 1, b | all WITH ROLLUP
SELECT count(*) AS n FROM {all} GROUP BY {key}
SELECT b, count(*) AS n FROM {all} GROUP BY all
SELECT max(b) AS m FROM {all} GROUP BY all ORDER BY all
SELECT b FROM {all} ORDER BY all
SELECT b, count(*) AS n FROM VALUES (7, 1), (8, 1) t(a, b) GROUP BY `all`
SELECT a AS all, b, count(*) AS n FROM VALUES (7, 1), (8, 1) t(a, b) GROUP BY all
SELECT a AS all, count(*) AS n FROM VALUES (7, 1), (8, 1) t(a, b) GROUP BY all
SELECT all.b FROM VALUES (7, 1) all(a, b)
SELECT distinct, not, case, from, on, end, select, interval, null, true FROM VALUES (1, 2, 3, 4, 5, 6, 7, 8, 9, 0) t(distinct, not, case, from, on, end, select, interval, null, true)
SELECT DISTINCT from, on = 2 AS where FROM VALUES (1, 2) t(from, on)
SELECT interval + 1 day FROM VALUES (7) t(interval)

@t = VALUES (1, 2, 4, 8L, 0.5, true, false, 'x', DATE '2024-01-05') t(a, b, c, l, d, p, q, s, day)
@pair = (a + b), (b + a) | (a * b * c), (c * (b * a)) | (a + b + l), (l + (b + a)) | (a + b + l), (a + (b + l)) | (a - b), (b - a) | (a + d), (d + a) |
  (a & b), (b & a), (a ^ b), (b ^ a) | (a = b), (b = a), (a <=> b), (equal_null(b, a)) | (a < b), (b > a), (NOT a >= b), (a <= b) | (a <> b), (NOT b = a) |
  (p AND q AND a = 1), (1 = a AND (q AND p)), (p OR q), (q OR p) | (a IN (1, b)), (a IN (b, 1)), (b IN (a, 1)) | (greatest(a, b, c)), (greatest(c, greatest(b, a))) |
  (abs(a + 1)), (abs(1 + a)) | (day + a), (a + day) | (try_add(a, b)), (try_add(b, a)) | (upper(s)), (ucase(s)) | (a), (CAST(a AS INT)), (+a) | (l + 1), (1L + l) |
  (transform(array(a), x -> x + b)), (transform(array(a), y -> b + y))
SELECT grouping_id() AS id FROM {t} GROUP BY GROUPING SETS ({pair})
SELECT a + b AS x, b + a AS y, grouping(b + a) AS g FROM {t} GROUP BY ROLLUP(a + b, b + a)
SELECT b + a AS x, a FROM {t} GROUP BY GROUPING SETS ((a + b), (a), (b))
SELECT a, CAST(a AS INT) AS x FROM {t} GROUP BY GROUPING SETS ((a), (CAST(a AS INT)))
SELECT 2 * (c + (b + a)) AS x FROM {t} GROUP BY a + b + c
SELECT a + (d + b) AS x FROM {t} GROUP BY a + d + b
SELECT a + b + c AS x FROM {t} GROUP BY a + c
SELECT count(*) AS n FROM {t} GROUP BY a + b ORDER BY b + a
