-- Groups, windows, generators and pivots, and the names of results.
@o = WITH o AS (SELECT * FROM VALUES (1, 'n', 'bolt', 2, 10.50, DATE '2024-01-05'), (2, 'n', 'nut', 7, 0.25, DATE '2024-02-01'),
  (3, 's', 'bolt', NULL, 11.00, DATE '2024-02-11'), (4, 's', 'bolt', 3, NULL, DATE '2023-12-31'), (5, NULL, NULL, 3, 4.75, NULL) AS o(id, region, item, qty, price, day))
@p = {o}, p AS (SELECT region, item, qty FROM o)
@l = WITH l AS (SELECT * FROM VALUES (1, array('a', 'b'), map('x', 1)), (2, array(), map()), (3, NULL, NULL), (4, array(NULL, 'a'), map('x', 2, 'y', NULL)) AS l(id, tags, m))

{o} SELECT region, sum(qty), sum(price * (1 - 0.05) * qty), avg(price), avg(qty), count(1) FROM o WHERE day <= DATE '2024-12-01' - INTERVAL '90' DAY GROUP BY region ORDER BY region
{o} SELECT 100.00 * sum(CASE WHEN item LIKE 'b%' THEN price ELSE 0 END) / sum(price) AS share FROM o WHERE day BETWEEN '2024-01-01' AND '2024-12-31'
{o} SELECT year(day), month(day) AS m, count(*) FROM o GROUP BY year(day), MONTH(o.day) ORDER BY year(day) DESC, m
{o} SELECT date_format(day, 'yyyy-MM'), count(*) FROM o GROUP BY date_format(day, 'yyyy-MM') ORDER BY date_format(day, 'yyyy-MM')
{o} SELECT date_trunc('month', day) AS m, count(*) FROM o GROUP BY date_trunc('month', day) HAVING date_trunc('month', day) > '2024'
{o} SELECT upper(substr(item, 1, 2)), count(*) FROM o GROUP BY substr(item, 1, 2)
{o} SELECT regexp_replace(item, 'o', '0') AS a, initcap(item) AS b, count(*) FROM o GROUP BY regexp_replace(item, 'o', '0'), initcap(item)
{o} SELECT round(price / 3, 1) AS a, count(*) FROM o GROUP BY round(price / 3, 1)
{o} SELECT concat_ws('-', coalesce(region, 'nowhere at all'), lpad(id, 3, '0')) AS a, count(*) FROM o GROUP BY 1
{o} SELECT CAST(price * 2 AS STRING) AS a, count(*) FROM o GROUP BY ALL
{o} SELECT transform(array(qty), x -> x + 1) AS a, count(*) FROM o GROUP BY transform(array(qty), x -> x + 1)
{o} SELECT split(item, 'o')[0] AS a, count(*) FROM o GROUP BY a ORDER BY split(item, 'o')[0]
{o} SELECT CASE WHEN qty > 2 THEN 'big' ELSE 'small' END AS size, count(*) FROM o GROUP BY size
{o} SELECT qty % 2 AS qty, count(*) FROM o GROUP BY qty
{o} SELECT 1 + qty, count(*) FROM o GROUP BY qty + 1
{o} SELECT 'all' AS a, 7 AS b, count(*) FROM o GROUP BY 1, 2
{o} SELECT 'all' AS a, count(*) FROM o WHERE false GROUP BY a
{o} SELECT 'all' AS a, count(*) FROM o WHERE false GROUP BY ALL
{o} SELECT qty + count(*) FROM o GROUP BY ALL
{o} SELECT count(*) FROM o GROUP BY 1
{o} SELECT count(*) FROM o GROUP BY ()
{o} SELECT region, item, count(*) FROM o GROUP BY (region, item)
{o} SELECT region, sum(qty) AS qty FROM o GROUP BY region HAVING sum(qty) > 3 ORDER BY qty
{o} SELECT region, sum(qty) AS qty FROM o GROUP BY region HAVING qty > 3
{o} SELECT region, sum(qty) AS s FROM o GROUP BY region HAVING max(s) > 3
{o} SELECT region AS r, count(*) FROM o GROUP BY region HAVING r = 'n' OR region = 's'
{o} SELECT upper(region) AS region, count(*) FROM o GROUP BY region HAVING region = 'n'
{o} SELECT upper(region) AS region, count(*) FROM o GROUP BY upper(region) HAVING upper(region) = 'N'
{o} SELECT qty + 1 AS qty, count(*) FROM o GROUP BY qty + 1 HAVING qty + 1 > 3
{o} SELECT -qty AS qty, count(*) FROM o GROUP BY -qty ORDER BY -qty
{o} SELECT -id AS id FROM o ORDER BY id + 0
{o} SELECT sum(qty) AS s, count(*) AS n, s / n AS mean FROM o GROUP BY region
{o} SELECT qty * 2 AS d, sum(id) AS s, d + s AS both FROM o GROUP BY d
{o} SELECT qty * 2 AS d, d + 1 AS e, count(*) FROM o GROUP BY ALL
{o} SELECT id AS a FROM o WHERE a > 1
{o} SELECT id FROM o HAVING id > 1
{o} SELECT id FROM o ORDER BY count(*)
{o} SELECT id AS a, qty AS a FROM o ORDER BY a
{o} SELECT id, id FROM o ORDER BY id DESC
{o} SELECT DISTINCT region, qty FROM o ORDER BY qty + 1, o.region
{o} SELECT DISTINCT qty AS q FROM o ORDER BY -qty
{o} SELECT count(DISTINCT region, item), count(DISTINCT qty), sum(DISTINCT qty), count(region, qty), count(DISTINCT item) FILTER (WHERE id > 2) FROM o
{o} SELECT sum(qty), max(item), avg(price), count(*) FROM o WHERE false
{o} SELECT sort_array(collect_set(item)), concat_ws(',', sort_array(collect_list(item))), max_by(id, price), max(struct(price, id)).id FROM o GROUP BY region
{o} SELECT transform(sort_array(collect_list(id)), x -> x * count(*)) AS a FROM o GROUP BY region
{o} SELECT collect_list(id) AS a, first(id) AS b FROM (SELECT id FROM o ORDER BY id DESC LIMIT 3)
{o} SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY qty) AS a, percentile_cont(0.25) WITHIN GROUP (ORDER BY price) AS b FROM o
{o} SELECT region, item, sum(qty), grouping(region) + grouping(item) AS level,
  rank() OVER (PARTITION BY grouping(region) + grouping(item), CASE WHEN grouping(item) = 0 THEN region END ORDER BY sum(qty) DESC) AS r
  FROM o GROUP BY ROLLUP(region, item) ORDER BY level DESC, CASE WHEN level = 0 THEN region END, r, region, item
{o} SELECT year(day) AS y, item, count(*), grouping_id() FROM o GROUP BY ROLLUP(y, item)
{o} SELECT initcap(item), count(*), grouping(initcap(item)) FROM o GROUP BY ROLLUP(initcap(item))
{o} SELECT region, item, count(*) FROM o GROUP BY ROLLUP(1, 2) ORDER BY grouping_id(), 1, 2
{o} SELECT region, item, qty, grouping_id() FROM o GROUP BY region, ROLLUP(item), CUBE(qty)
{o} SELECT region, item, grouping_id(), count(*) FROM o GROUP BY item, region GROUPING SETS ((region), (item))
{o} SELECT region, item, count(*) FROM o GROUP BY region GROUPING SETS ((region), (item))
{o} SELECT region, item, count(*) FROM o GROUP BY region, item GROUPING SETS ((region))
{o} SELECT region, item, grouping_id() FROM o GROUP BY ROLLUP(item), region
{o} SELECT region, count(*) FROM o GROUP BY GROUPING SETS (region, region, (), ())
{o} SELECT region, grouping__id FROM o GROUP BY region WITH ROLLUP
{o} SELECT 'x' AS a, count(*) FROM o GROUP BY ROLLUP(a)
{o} SELECT qty, qty + 1, count(*) FROM o GROUP BY ROLLUP(qty, qty + 1)
{o} SELECT * FROM (SELECT region, count(*) AS n FROM o GROUP BY ROLLUP(region)) WHERE region IS NULL
{o} SELECT item, sum(price) * 100 / sum(sum(price)) OVER (PARTITION BY region) AS share FROM o GROUP BY region, item
{o} SELECT region, sum(count(*)) OVER (ORDER BY region) AS n FROM o GROUP BY region HAVING count(*) > 1
{o} SELECT year(day), rank() OVER (ORDER BY year(day)) AS r FROM o GROUP BY year(day)
{o} SELECT id FROM (SELECT *, row_number() OVER (PARTITION BY region ORDER BY price DESC) AS r FROM o) WHERE r = 1
{o} SELECT * FROM (SELECT id, sum(qty) OVER (ORDER BY id) AS s FROM o) WHERE id > 3
{o} SELECT DISTINCT region, sum(qty) OVER (PARTITION BY region) AS s FROM o
{o} SELECT id, row_number() OVER (ORDER BY 1) > 0 AS a, rank() OVER (ORDER BY (SELECT NULL)) AS b, count(*) OVER (PARTITION BY 1) AS c FROM o
{o} SELECT id, sum(qty) OVER w AS a, lag(qty) OVER x AS b FROM o WINDOW w AS (ORDER BY id), x AS w
{o} SELECT id, sum(lag(qty) OVER (ORDER BY id)) OVER (ORDER BY id) AS a FROM o
{o} SELECT id FROM o WHERE rank() OVER (ORDER BY id) = 1
{o} SELECT id, sum(qty) OVER w AS a FROM o ORDER BY id WINDOW w AS (ORDER BY id)

{l} SELECT id, tag FROM l LATERAL VIEW explode(tags) x AS tag WHERE tag = 'a'
{l} SELECT * FROM l LATERAL VIEW OUTER posexplode(tags) x LATERAL VIEW OUTER explode(m) y
{l} SELECT x.tag, count(*) FROM l LATERAL VIEW explode(tags) x tag GROUP BY x.tag ORDER BY 2, 1
{l} SELECT id, tag, n FROM l LATERAL VIEW explode(tags) x AS tag JOIN (SELECT 1 AS n) ON id = n
{l} SELECT id, explode_outer(m) AS (a, b) FROM l ORDER BY id, a
{l} SELECT DISTINCT explode(tags) FROM l
{l} SELECT explode(tags) AS tag, count(*) FROM l GROUP BY tag
{l} SELECT explode(collect_list(id)) AS a, count(*) FROM l
{l} SELECT explode(tags) AS a, explode(tags) AS b FROM l
{l} SELECT id, explode(tags) AS a, count(*) OVER () AS n FROM l
{l} SELECT id, inline(array(struct(id AS a, 'x' AS b))) FROM l
{l} SELECT id, stack(2, 'a', id, 'b', id * 2) AS (k, v) FROM l
SELECT stack(2, 1, 'a', 2)
SELECT stack(2, 1, 2L)
SELECT * FROM explode(sequence(DATE '2024-01-30', DATE '2024-02-01')) AS d(day)

{p} SELECT * FROM p PIVOT (sum(qty) FOR item IN ('bolt', 'nut' AS n, 'gear'))
{p} SELECT * FROM p PIVOT (count(*) FOR item IN ('bolt', 'nut', NULL))
{p} SELECT * FROM p PIVOT (count(qty) FOR item IN ('bolt', 'gear'))
{p} SELECT * FROM p PIVOT (count(qty) AS n, max(qty) + 1 AS m, avg(qty) FOR item IN ('bolt' b, 'nut'))
{p} SELECT * FROM p PIVOT (count(qty) AS n, max(item) AS m FOR region IN ('n', 'w'))
{p} SELECT * FROM p PIVOT (max(item) FOR qty IN (2, 3, '7')) WHERE `3` IS NULL ORDER BY region
{p} SELECT * FROM p PIVOT (sum(qty) FOR (region, item) IN (('n', 'bolt') AS a, ('s', 'bolt') AS b, ('s', 'nut')))
{p} SELECT * FROM p PIVOT (coalesce(sum(qty), 0) FOR item IN ('bolt', 'nut'))
{p} SELECT * FROM p PIVOT (sort_array(collect_list(qty)) FOR item IN ('bolt', 'nut'))
{p} SELECT * FROM p PIVOT (first(item) FOR qty IN (2, 7))
{p} SELECT * FROM p PIVOT (count(DISTINCT qty) FOR item IN ('bolt', 'nut'))
{p} SELECT p.region, bolt FROM p PIVOT (sum(qty) FOR item IN ('bolt'))
{p} SELECT * FROM p PIVOT (qty FOR item IN ('bolt'))
{p} SELECT * FROM (SELECT item, qty FROM p WHERE false) PIVOT (count(qty) FOR item IN ('bolt'))
{o} SELECT * FROM o PIVOT (sum(price) FOR day IN (DATE '2024-01-05', '2024-02-01' AS feb))
{o} SELECT * FROM o UNPIVOT (amount FOR what IN (qty, price AS cost))
{o} SELECT x.id, what, x.amount FROM o UNPIVOT INCLUDE NULLS (amount FOR what IN (QTY, price)) AS x
{o} SELECT * FROM o UNPIVOT ((a, b) FOR what IN ((region, qty) AS one, (item, price)))
{o} SELECT * FROM o UNPIVOT (a FOR what IN (region, qty))

{o} SELECT id + 1, -id, (id), id = 1, id <> 1, id BETWEEN 1 AND 2, id IN (1, 2), NOT id > 1, item || 'x', item LIKE 'b%', item IS NOT NULL, id DIV 2 FROM o WHERE id = 1
{o} SELECT CAST(id AS STRING), CAST(id + 1 AS DECIMAL(5, 1)), CAST(1 AS INT), string(id), CASE id WHEN 1 THEN 'a' END, if(id > 1, 1, 2), 'x', 1.50, NULL, true, 1L, 1e2 FROM o WHERE id = 1
{o} SELECT COUNT(*), Sum(qty), count(DISTINCT item), round(avg(price), 2), max(o.day), sum(qty) / count(*), first(id) > 0 FROM o
{o} SELECT upper(item), substr(item, 2), substring(item, 1, 2), trim(item), coalesce(qty, 0), year(day), extract(YEAR FROM day), round(price), to_date(day), day + INTERVAL 1 DAY, ceil(price) FROM o WHERE id = 1
{o} SELECT row_number() OVER (PARTITION BY region ORDER BY id), sum(qty) OVER (), sum(qty) OVER (ORDER BY id DESC), lag(qty) OVER (ORDER BY id) FROM o
{o} SELECT `sum(qty)`, `count(1)` FROM (SELECT sum(qty), count(*) FROM o)
{o} SELECT id order, qty AS from, item end, day date, price `a b`, region left FROM o WHERE id = 1
{o} SELECT `a"b`, `a.b`, `é` FROM (SELECT id AS `a"b`, qty AS `a.b`, item AS `É` FROM o)
SELECT 1 AS 1a, 2 AS _b, 3 c
SELECT 1 + 1 x, 2 - -1 y, 2--1
SELECT INTERVAL '1 02:03' DAY TO MINUTE AS a, INTERVAL '1-2' YEAR TO MONTH AS b
SELECT INTERVAL '-1 02:03:04.5' DAY TO SECOND AS a, INTERVAL -'1-2' YEAR TO MONTH AS b, string(INTERVAL '30:03' HOUR TO MINUTE) AS c, string(INTERVAL '90:01' MINUTE TO SECOND) AS d
SELECT INTERVAL '1 24' DAY TO HOUR
SELECT INTERVAL '1-12' YEAR TO MONTH
SELECT count(DISTINCT u), min(length(u)), count(DISTINCT r), min(r) >= 0 AND max(r) < 1 FROM (SELECT uuid() AS u, random() AS r FROM range(3000) ORDER BY rand())
SELECT count(DISTINCT u) FROM (SELECT uuid() AS u, count(*) FROM range(30) GROUP BY id % 3)
SELECT count(DISTINCT u) FROM (SELECT uuid() AS u, explode(array(1, 2)) FROM range(3))
SELECT count(*) BETWEEN 1000 AND 2000 FROM range(3000) WHERE rand() < 0.5
SELECT count(*) BETWEEN 1000 AND 2000 FROM range(3000) TABLESAMPLE (50 PERCENT)
SELECT count(*), sum(n) FROM (SELECT floor(rand() * 3) AS b, count(*) AS n FROM range(3000) GROUP BY b)
SELECT count(DISTINCT r) FROM (SELECT row_number() OVER (ORDER BY rand()) AS r FROM range(30))
SELECT rand(1)
{o} SELECT region, item, grouping_id(), count(*) FROM o GROUP BY region, item GROUPING SETS ((region), ())
{p} SELECT * FROM p PIVOT (first(item) AS a, last(qty) AS b FOR region IN ('n', 'w')) WHERE n_b = 7
{o} SELECT -id AS id, rank() OVER (ORDER BY id) AS r, sum(id) OVER (ORDER BY id) AS s FROM o ORDER BY id
{o} SELECT qty AS id, count(*) FROM o GROUP BY qty ORDER BY o.qty DESC, id
{o} SELECT year(day) AS y, count(*) FROM o GROUP BY year(day) HAVING y > 2023 ORDER BY y + 1
{o} SELECT id, id AS id FROM o ORDER BY id
{o} SELECT *, id AS n, n + 1 AS m FROM o ORDER BY n DESC, id
{o} SELECT o.*, upper(item) AS item FROM o ORDER BY o.item, id
{o} SELECT DISTINCT o.region FROM o ORDER BY o.region
{p} SELECT * FROM p PIVOT (sum(qty) FOR item IN ('bolt')) JOIN (SELECT 'n' AS region) USING (region)
