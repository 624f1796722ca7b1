-- Joins, subqueries, common tables and set operations.
@t = (VALUES (1, 'a', 10), (2, 'a', NULL), (3, 'b', 10), (4, NULL, 5), (NULL, NULL, NULL)) AS t(k, g, v)
@u = (VALUES (1, 'x'), (1, 'y'), (3, NULL), (9, 'z'), (NULL, 'n')) AS u(k, w)
@tu = WITH t AS (SELECT * FROM {t}), u AS (SELECT * FROM {u})
@f = WITH f AS (SELECT * FROM VALUES (1, 0D), (2, -0D), (3, double('NaN')), (4, double('inf')), (5, NULL), (6, -double('NaN')), (7, -1D) AS f(i, d))
@s = WITH s AS (SELECT * FROM VALUES (1, array(1, NULL), struct(1 AS a, CAST(NULL AS INT) AS b)), (2, array(1, 2), struct(1 AS a, 2 AS b)), (3, NULL, NULL), (4, array(1, NULL), struct(1 AS a, CAST(NULL AS INT) AS b)) AS s(i, l, r))
@outer = LEFT | FULL | ANTI

{tu} SELECT * FROM t {outer} JOIN u ON t.k <=> u.k
{tu} SELECT * FROM t {outer} JOIN u ON t.k < u.k
{tu} SELECT * FROM t {outer} JOIN u ON t.k = u.k OR v = u.k + 1
{tu} SELECT * FROM t {outer} JOIN u ON false
{tu} SELECT * FROM t {outer} JOIN u ON t.k = u.k AND u.k IN (SELECT k FROM t WHERE v = 10 AND k > 1)
{tu} SELECT * FROM t LEFT JOIN u ON t.k = u.k AND u.k = (SELECT max(k) - 1 FROM t)
{tu} SELECT * FROM t LEFT JOIN u ON t.k = u.k WHERE u.k IS NULL
{tu} SELECT t.k, one FROM t LEFT JOIN (SELECT k, 1 AS one FROM u) u ON t.k = u.k WHERE one IS NULL
{tu} SELECT * FROM t FULL JOIN u USING (k) FULL JOIN (SELECT 9L AS k, 'n' AS z) USING (k) WHERE k > 2
{tu} SELECT t.*, k FROM t RIGHT JOIN u USING (k) ORDER BY u.k, w
{tu} SELECT * FROM t JOIN (SELECT '01' AS k, 2 AS z) USING (K)
{tu} SELECT * FROM t a JOIN t b USING (g, v)
{tu} SELECT * FROM t NATURAL JOIN (SELECT 1 AS z)
{tu} SELECT * FROM t, u JOIN t b ON t.k = b.k AND u.k = b.k
{tu} SELECT count(*) FROM t, u RIGHT JOIN t b ON u.k = b.k
{tu} SELECT * FROM t LEFT JOIN (u JOIN t b ON u.k = b.k) ON t.k = u.k
{tu} SELECT * FROM t LEFT JOIN u JOIN t b ON u.k = b.k
{tu} SELECT * FROM t CROSS JOIN u ON t.k = u.k
{tu} SELECT w FROM t SEMI JOIN u ON t.k = u.k
{tu} SELECT u.k FROM t SEMI JOIN u USING (k)
{tu} SELECT /*+ BROADCAST(u), REPARTITION(3) */ t.k, w FROM t JOIN u ON t.k = u.k
{tu} SELECT * FROM (SELECT * FROM t JOIN u ON t.k = u.k) x
{tu} SELECT k FROM (SELECT k, k FROM t)
{tu} SELECT k FROM (SELECT k, k AS k FROM t)
{tu} SELECT t.k FROM t, t
{tu} SELECT K, T.G, `v` FROM t
{tu} SELECT * FROM (SELECT K FROM t)
{tu} SELECT t.k FROM t x
{tu} SELECT g, count(*) FROM t JOIN u USING (k) GROUP BY t.g, u.k HAVING u.k > 1
{tu} SELECT * FROM t, LATERAL (SELECT w FROM u WHERE u.k = t.k)
{tu} SELECT * FROM t LEFT JOIN LATERAL (SELECT w FROM u WHERE u.k = t.k) x ON w > 'x'
{tu} SELECT * FROM t JOIN LATERAL (SELECT count(*) AS n, max(w) AS m FROM u WHERE u.k = t.k) x
{tu} SELECT k, b FROM t, LATERAL (SELECT k + 1 AS a), LATERAL (SELECT a * 2 AS b) WHERE b > 4
{tu} SELECT k, x FROM t, LATERAL explode(array(k, v)) AS e(x)
{tu} SELECT * FROM t RIGHT JOIN LATERAL (SELECT w FROM u WHERE u.k = t.k)
{f} SELECT a.i, b.i FROM f a JOIN f b ON a.d = b.d
{f} SELECT a.i, b.i FROM f a JOIN f b ON a.d > b.d
{f} SELECT i FROM f WHERE d IN (SELECT d FROM f WHERE i IN (2, 3))
{f} SELECT d, count(*) FROM f WHERE i > 1 GROUP BY d
{f} SELECT DISTINCT d FROM f WHERE i > 1
{f} SELECT DISTINCT array(d) AS a, struct(d) AS b FROM f WHERE i > 1
{f} SELECT d FROM f WHERE i = 2 UNION SELECT 1D
{f} SELECT d FROM f WHERE i = 2 INTERSECT SELECT 0D
{f} SELECT d FROM f EXCEPT ALL SELECT 0D
{f} SELECT i, d FROM f ORDER BY d DESC, i
{f} SELECT i, d, count(*) OVER (PARTITION BY d) AS n, rank() OVER (ORDER BY d) AS r FROM f
{f} SELECT count(DISTINCT d), max(d), min(d) FROM f
{s} SELECT a.i, b.i FROM s a JOIN s b ON a.l = b.l
{s} SELECT a.i, b.i FROM s a JOIN s b ON a.r = b.r
{s} SELECT i FROM s WHERE l IN (SELECT l FROM s WHERE i = 1)
{s} SELECT i FROM s WHERE l NOT IN (SELECT l FROM s WHERE i = 2)
{s} SELECT r, count(*) FROM s GROUP BY r ORDER BY r
{s} SELECT r.a, count(*) FROM s GROUP BY r.a
{s} SELECT r.*, s.r.b FROM s
{s} SELECT l FROM s EXCEPT SELECT array(1, NULL)

{tu} SELECT k FROM t WHERE k NOT IN (SELECT k FROM u WHERE k IS NOT NULL)
{tu} SELECT k FROM t WHERE k NOT IN (SELECT k FROM u WHERE false)
{tu} SELECT k FROM t WHERE v NOT IN (SELECT u.k FROM u WHERE u.k = t.k)
{tu} SELECT k FROM t WHERE k NOT IN (SELECT u.k FROM u WHERE w > g)
{tu} SELECT k FROM t WHERE k NOT IN (SELECT k FROM u) OR v = 5
{tu} SELECT k, k IN (SELECT k FROM u) AS a, k NOT IN (SELECT k FROM u) AS b FROM t
{tu} SELECT k FROM t WHERE (k IN (SELECT k FROM u)) IS NULL
{tu} SELECT k FROM t WHERE NOT (k IN (SELECT k FROM u) AND v = 10)
{tu} SELECT k FROM t WHERE NOT (k IN (SELECT k FROM u) OR v = 10)
{tu} SELECT k, CASE WHEN k IN (SELECT k FROM u) THEN 'y' ELSE 'n' END AS a FROM t
{tu} SELECT k FROM t WHERE (k, v) IN (SELECT k, 10 FROM u)
{tu} SELECT k FROM t WHERE (k, v) NOT IN (SELECT k, 10 FROM u)
{tu} SELECT k FROM t WHERE (g, v) IN (SELECT g, max(v) FROM t GROUP BY g)
{tu} SELECT k FROM t WHERE (k, g) IN ((1, 'a'), (3, 'c'))
{tu} SELECT k FROM t WHERE k IN (SELECT '01' AS x)
{tu} SELECT k, EXISTS (SELECT 1 FROM u WHERE u.k > t.k) AS e FROM t
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k AND EXISTS (SELECT 1 FROM t b WHERE b.k = u.k AND b.g = 'b'))
{tu} SELECT k FROM t WHERE EXISTS (SELECT count(*) FROM u WHERE u.k = t.k)
{tu} SELECT k FROM t WHERE 0 IN (SELECT count(*) FROM u WHERE u.k = t.k)
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k GROUP BY u.k HAVING count(*) > 1)
{tu} SELECT k FROM t WHERE (SELECT count(*) FROM u WHERE u.k = t.k) = 0
{tu} SELECT k FROM t a WHERE k > (SELECT 0.9 * avg(k) FROM t b WHERE b.g = a.g)
{tu} SELECT k, (SELECT coalesce(sum(u.k), -1) + count(w) FROM u WHERE u.k = t.k) AS n FROM t
{tu} SELECT k, (SELECT size(collect_list(w)) FROM u WHERE u.k = t.k) AS n, (SELECT count_if(w > 'x') FROM u WHERE u.k = t.k) AS m,
  (SELECT count(DISTINCT w) FROM u WHERE u.k = t.k) AS d FROM t
{tu} SELECT k, (SELECT count(*) FROM u WHERE u.k = t.k GROUP BY u.k) AS n FROM t
{tu} SELECT k, (SELECT max(w) FROM u WHERE u.k < t.k) AS m FROM t
{tu} SELECT k, (SELECT w FROM u WHERE u.k = t.k) AS m FROM t
{tu} SELECT k, (SELECT k + 1) AS m FROM t
{tu} SELECT (SELECT k FROM u WHERE false) AS a, (SELECT w FROM u ORDER BY w DESC LIMIT 1) AS b
{tu} SELECT g, sum(k) FROM t GROUP BY g HAVING sum(k) > (SELECT avg(k) FROM u)
{tu} SELECT k FROM t GROUP BY k HAVING EXISTS (SELECT 1 FROM u WHERE u.k = t.k)
{tu} SELECT sum((SELECT max(k) FROM u) * k) AS n, sum(k) / (SELECT count(*) FROM u) AS m FROM t
{tu} SELECT k FROM t ORDER BY abs(k - (SELECT min(k) + 1 FROM u)), k
{tu} SELECT k IN (SELECT k FROM u WHERE k > 0) AS a, count(*) FROM t WHERE k > 0 GROUP BY 1
{tu} SELECT k > (SELECT avg(k) FROM u) AS a, count(*) FROM t GROUP BY a
{tu} SELECT k > (SELECT avg(k) FROM u) AS a, count(*) FROM t GROUP BY k > (SELECT avg(k) FROM u)
{tu} SELECT k FROM t WHERE EXISTS (WITH x AS (SELECT * FROM u WHERE u.k = t.k) SELECT * FROM x)
{tu} SELECT k FROM t WHERE k IN (SELECT k FROM u UNION SELECT 4)
{tu} SELECT k FROM t WHERE k IN (SELECT k FROM u ORDER BY k DESC LIMIT 2)
{tu} SELECT k FROM t WHERE k BETWEEN (SELECT min(k) + 1 FROM u) AND (SELECT max(k) FROM u)

WITH a AS (SELECT 1 AS x), b AS (WITH c AS (SELECT x + 1 AS x FROM a) SELECT * FROM c) SELECT * FROM a, b
WITH a AS (SELECT 1 AS x) SELECT * FROM (WITH a AS (SELECT 2 AS x) SELECT * FROM a)
WITH a AS (SELECT 1 AS x), b AS (WITH a AS (SELECT 2 AS x) SELECT * FROM a) SELECT * FROM b
WITH a AS (SELECT * FROM b), b AS (SELECT 1) SELECT * FROM a
WITH a(x, y) AS (VALUES (1, 2)) TABLE a
WITH a AS (SELECT id, rand() AS r FROM range(20)) SELECT count(*) AS n FROM a JOIN a b USING (id, r)
SELECT count(*) AS n FROM (SELECT rand() AS r FROM range(200)) WHERE r < 0.5 AND r >= 0.5
SELECT count(*) AS n FROM (SELECT rand() AS a, rand() AS b FROM range(20)) WHERE a = b
SELECT count(*) AS n FROM (SELECT rand() AS a, a AS b FROM range(20)) WHERE a = b
SELECT 1 AS a UNION SELECT 1L UNION SELECT 1.0 UNION SELECT 2F
SELECT 1 AS a UNION SELECT 1.5 UNION SELECT 'x'
SELECT 1 AS a UNION ALL SELECT 1.5 UNION ALL SELECT 'x'
SELECT 16777217 AS a UNION ALL SELECT 1F UNION ALL SELECT 2D
SELECT DATE '2024-01-01' AS a UNION ALL SELECT TIMESTAMP '2024-01-01 10:00:00'
SELECT NULL AS a, 1 AS b UNION ALL SELECT 'x', NULL
SELECT NULL AS a UNION SELECT NULL
SELECT true AS a UNION SELECT 1
SELECT array(1) AS a, map(1, 2) AS m UNION ALL SELECT array(1.5), map(2L, 3D)
SELECT struct(1 AS a) AS s UNION ALL SELECT struct(2 AS b)
SELECT 1 AS a, 1 AS a UNION SELECT 1, 2
{tu} SELECT k FROM u UNION SELECT k FROM t UNION ALL SELECT k FROM u EXCEPT ALL SELECT 1
{tu} SELECT k FROM u MINUS SELECT k FROM t INTERSECT SELECT 1
{tu} SELECT v FROM t INTERSECT ALL SELECT v FROM t WHERE k > 1 OR k IS NULL
{tu} SELECT k FROM t UNION SELECT k FROM u ORDER BY -k LIMIT 3
{tu} SELECT t.k FROM t UNION SELECT k FROM u ORDER BY t.k
{tu} SELECT count(*) FROM (SELECT k, g FROM t UNION SELECT k, w FROM u) WHERE k = 1
{tu} SELECT * FROM ((SELECT k FROM t) UNION ALL (SELECT k FROM u)) x WHERE k > 3
{tu} (SELECT k FROM t) ORDER BY v, k
{tu} FROM t SELECT k WHERE v = 10
{tu} SELECT * FROM (FROM t SELECT g, count(*) GROUP BY g)
{tu} SELECT * FROM (TABLE t) LIMIT 0
{tu} SELECT k FROM t ORDER BY k LIMIT 1 + 1
{tu} SELECT k FROM t ORDER BY k LIMIT ALL OFFSET 3
{tu} SELECT k FROM t LIMIT -1
{tu} SELECT * FROM (SELECT k FROM t ORDER BY k DESC LIMIT 3) WHERE k < 4 ORDER BY k
{tu} SELECT * FROM (SELECT k FROM t ORDER BY k DESC) LIMIT 2
{tu} SELECT k FROM t DISTRIBUTE BY g
{tu} SELECT k FROM t DISTRIBUTE BY g SORT BY k DESC LIMIT 2
{tu} SELECT k FROM t CLUSTER BY k LIMIT 2
{tu} SELECT count(*) FROM t TABLESAMPLE (2 ROWS)
{tu} SELECT count(*) FROM t TABLESAMPLE (100 PERCENT) x
SELECT * FROM range(2 * 2)
SELECT * FROM VALUES 1, 2 AS t
SELECT * FROM VALUES (1 AS a, 2 AS b)
SELECT * FROM VALUES (named_struct('a', 1, 'b', 2))
SELECT * FROM VALUES (1), ('a')
{f} SELECT a.d, b.d FROM f a JOIN f b ON a.d = b.d WHERE a.d = 0
{f} SELECT i, d FROM f ORDER BY d DESC, i LIMIT 5
{tu} SELECT k FROM t WHERE k NOT IN (SELECT max(k) FROM u WHERE u.k = t.k)
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k HAVING count(*) < 2)
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM (SELECT count(*) AS n FROM u WHERE false) WHERE n < t.k)
{tu} SELECT k, (k IN (SELECT k FROM u)) = false AS a, if(NOT k IN (SELECT k FROM u), 1, 2) AS b FROM t
{tu} SELECT * FROM t LEFT JOIN LATERAL (SELECT k AS a WHERE v = 10)
{tu} SELECT * FROM t {outer} JOIN u ON t.k = u.k AND t.v IN (SELECT max(v) FROM t)
{tu} SELECT k, (SELECT sum(u.k) FROM u WHERE u.k = t.k AND w IN (SELECT w FROM u WHERE w < 'z')) AS n FROM t
{tu} SELECT * FROM t, LATERAL (SELECT DISTINCT u.k AS z FROM u WHERE u.k = t.k)
{tu} SELECT * FROM t, LATERAL (SELECT t.*)
{tu} SELECT k, filter(array(1, 3, 9), x -> x > k) AS a, coalesce((SELECT max(w) FROM u WHERE u.k = t.k), 'none') AS b,
  round((SELECT avg(u.k) FROM u WHERE u.k = t.k) / 7, 2) AS c FROM t
@compared = <> true | = true | != false | <=> true | <=> false | IN (true) | NOT IN (true) | IN (true, false) | = 1 | <> 1 | = 0 | IS NOT TRUE | IS FALSE | IS NULL | > false
{tu} SELECT k FROM t WHERE (k IN (SELECT k FROM u)) {compared}
{tu} SELECT k FROM t WHERE NOT (true = (k IN (SELECT k FROM u)))
{tu} SELECT k FROM t WHERE (k NOT IN (SELECT k FROM u)) <> true
{tu} SELECT k FROM t WHERE (EXISTS (SELECT 1 FROM u WHERE u.k = t.k)) <> true
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM u ANTI JOIN t b ON b.k = u.k + 1 WHERE u.k = t.k)
{tu} SELECT k FROM t WHERE EXISTS (SELECT 1 FROM (SELECT * FROM u WHERE u.k = t.k) a {outer} JOIN u b ON b.k = a.k + 2)
{tu} SELECT k, (SELECT count(*) FROM (SELECT * FROM u WHERE u.k = t.k) a ANTI JOIN u b ON b.k = a.k + 2) AS n FROM t
{tu} SELECT k FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.k = t.k AND t.v > 5 AND w IS NOT NULL)
{tu} SELECT k FROM t WHERE k IN (SELECT k FROM u WHERE w > t.g) AND EXISTS (SELECT 1 FROM u WHERE u.k = t.k AND u.k IN (SELECT k FROM t))
{tu} SELECT a.k, b.k, c.w FROM t a, t b, u c WHERE c.k = a.k AND c.k + 1 = b.k AND a.k IN (SELECT k FROM u)
SELECT * FROM range('3')
SELECT * FROM range(1.5)
