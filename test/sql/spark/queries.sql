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
