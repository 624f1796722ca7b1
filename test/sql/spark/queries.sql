-- The shapes of queries. Functions have their own groups.
@t = (VALUES (1, 'a', 10), (2, 'a', NULL), (3, 'b', 10), (4, NULL, 5), (NULL, NULL, NULL)) AS t(k, g, v)
@u = (VALUES (1, 'x'), (1, 'y'), (3, NULL), (9, 'z'), (NULL, 'n')) AS u(k, w)
@join = JOIN | LEFT JOIN | RIGHT OUTER JOIN | FULL JOIN | LEFT SEMI JOIN | ANTI JOIN
SELECT * FROM {t} {join} {u} ON t.k = u.k
SELECT * FROM {t} {join} {u} ON t.k = u.k AND w > 'x' AND v = 10
SELECT * FROM {t} {join} {u} USING (k)
SELECT * FROM {t} NATURAL {join} {u}
SELECT k, t.k AS a, u.k AS b FROM {t} FULL JOIN {u} USING (k)
SELECT u.*, t.* FROM {t} JOIN {u} USING (k)
SELECT count(*) AS n FROM {t}, {u}
SELECT k FROM {t} JOIN {u} ON t.k = u.k
SELECT k, g FROM {t} ORDER BY g, k DESC
SELECT k, g FROM {t} ORDER BY 2 DESC, 1 NULLS LAST LIMIT 3 OFFSET 1
SELECT g AS k FROM {t} ORDER BY k, t.k
SELECT g FROM {t} ORDER BY v, k
SELECT g, k FROM {t} ORDER BY ALL DESC
SELECT DISTINCT g FROM {t} ORDER BY g
SELECT DISTINCT g FROM {t} ORDER BY k
SELECT g, count(*) AS n, count(v) AS m, count(DISTINCT v) AS d FROM {t} GROUP BY g
SELECT g IS NULL AS none, count(*) AS n FROM {t} GROUP BY g IS NULL
SELECT g IS NULL AS none, count(*) AS n FROM {t} GROUP BY none
SELECT g, count(*) AS n FROM {t} GROUP BY 1 HAVING n > 1 ORDER BY g
SELECT g FROM {t} GROUP BY g ORDER BY count(k), g
SELECT g, v, count(*) AS n FROM {t} GROUP BY ALL
SELECT k, count(*) FROM {t} GROUP BY g
SELECT count(*) AS n FROM {t} WHERE k > 9
SELECT 1 AS one FROM {t} HAVING count(*) > 1
SELECT count(*) FILTER (WHERE v = 10) AS n FROM {t}
SELECT g, v, count(*) AS n, grouping(g) AS a, grouping_id() AS b FROM {t} GROUP BY ROLLUP(g, v)
SELECT g, v, count(*) AS n FROM {t} GROUP BY g, v WITH CUBE
SELECT g, v, count(g) AS n FROM {t} GROUP BY GROUPING SETS ((g, v), v, ())
SELECT g, count(*) AS n FROM {t} WHERE k > 9 GROUP BY ROLLUP(g)
SELECT k, count(*) OVER (PARTITION BY g ORDER BY k) AS n, count(v) OVER w AS m FROM {t} WINDOW w AS (ORDER BY k ROWS 1 PRECEDING)
SELECT g, count(count(*)) OVER () AS n FROM {t} GROUP BY g
SELECT k, count(*) OVER (ORDER BY k RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING) AS n FROM {t}
SELECT k FROM {t} WHERE k IN (SELECT k FROM {u})
SELECT k FROM {t} WHERE k NOT IN (SELECT k FROM {u})
SELECT k FROM {t} WHERE NOT EXISTS (SELECT * FROM {u} WHERE u.k = t.k)
SELECT k, (SELECT count(*) FROM {u} WHERE u.k = t.k) AS n FROM {t}
SELECT (SELECT k FROM {u}) AS n
SELECT k FROM {t} UNION SELECT k FROM {u}
SELECT k FROM {t} UNION ALL SELECT 1.5 ORDER BY k
SELECT k FROM {u} INTERSECT ALL SELECT k FROM {u}
SELECT k FROM {u} EXCEPT ALL SELECT k FROM {t}
SELECT 1 AS a UNION SELECT 2 INTERSECT SELECT 3
(SELECT k FROM {t} ORDER BY k DESC LIMIT 1) UNION ALL (SELECT k FROM {u} ORDER BY k LIMIT 1)
WITH a(x) AS (SELECT k FROM {t}), b AS (SELECT x FROM a WHERE x > 1) SELECT a.x, b.x AS y FROM a JOIN b ON a.x < b.x
SELECT k AS a, a IS NULL AS b FROM {t}
SELECT * FROM range(5, 0, -2)
VALUES (1, 'a'), (2.5, NULL)
SELECT 'it''s' AS a, "b\"\n\u00e9\%" AS b, r'\n' AS c, 1 AS `x``y` /* a /* nested */ comment */
SELECT CASE k WHEN 1 THEN 'one' WHEN 2 THEN 2 END AS c, k BETWEEN 2 AND 3 AS b, v IS DISTINCT FROM 10 AS d FROM {t}
SELECT 2147483648 AS a, -2147483648 AS b, 1.50 AS c, 1e1 AS d, 1Y AS e, 0.001 AS f, X'0aff' AS g, 9223372036854775808 AS h, 0.0 AS i

-- Rarer forms, which are answered or refused, but are no mistakes.
@rare = 2E2BD | -1.50e1bd | 1.5E-3BD | 0E3BD | .5E1BD | 1E37BD | 1E38BD | 1E-39BD | TIMESTAMP_NTZ '2024-01-05 08:00:00' | CAST(NULL AS TIMESTAMP_NTZ) |
  INTERVAL -'-1' YEAR | INTERVAL +'1-1' YEAR TO MONTH | INTERVAL 'interval - 1 day' | string(INTERVAL -1.123456789 SECOND) | string(INTERVAL '1:02.999999999' MINUTE TO SECOND) |
  IDENTIFIER('abs')(-1) | mask('a', lowerChar => 'q') | CAST(NULL AS STRUCT<>) | CAST(NULL AS STRUCT<a: INT NOT NULL>) | CAST('a' AS CHARACTER(1))
{rare}
SELECT g FROM {t} GROUP BY g HAVING EXISTS (SELECT 1 FROM {u} WHERE u.k = max(t.k))
SELECT g FROM {t} GROUP BY g HAVING EXISTS (SELECT 1 FROM {u} WHERE u.k = max(u.k))
SELECT * FROM LATERAL (SELECT 1 AS a), LATERAL (SELECT a + 1 AS b)
SELECT * FROM LATERAL explode(array(1, 2))
SELECT * FROM {t}, LATERAL (SELECT *)
SELECT TRANSFORM(k) USING 'cat' AS (a) FROM {t}
SELECT 1 !> 2 AS a, 1 !< 2 AS b, 1 ! IN (2) AS c, 1 IS ! NULL AS d, struct(1 x) AS e, substring('abc' FROM 2, 1) AS f, count(*) OVER (CLUSTER BY 1) AS g
SELECT posexplode(array(5)) (i, x)
SELECT stack(1, *) FROM VALUES (1, 2) AS (a, b)
SELECT explode(array(1)) AS a, a + 1 AS b
SELECT k IN (SELECT k FROM {u}) AS known, count(*) AS n FROM {t} GROUP BY known
SELECT * FROM (FROM {t} SELECT k SELECT v)
@computed = signum(INTERVAL 1 DAY) | width_bucket(INTERVAL 1 DAY, INTERVAL 0 DAY, INTERVAL 9 DAY, 3) | map_keys(NULL) | to_json(NULL) | array_repeat(1, NULL) | arrays_zip() |
  named_struct('a' || 'b', 1) | date_add(DATE '2024-01-05', '1' || '0') | filter(array(1), true)
{computed}
SELECT stack(1 + 1, 1, 2)
SELECT mode(map(1, 1))
