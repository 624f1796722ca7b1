-- `i` is unique, and `k` has ties and nulls.
@rows = VALUES (1, 'a', 1, 10), (2, 'a', 2, NULL), (3, 'a', 2, 30), (4, 'a', 5, 5), (5, 'a', NULL, 7), (6, 'a', NULL, NULL), (7, 'a', 6, NULL), (8, 'b', 1, NULL), (9, NULL, 3, 2), (10, NULL, 4, 2) t(i, g, k, x)
@order = k | k DESC | k NULLS LAST | k DESC NULLS FIRST
SELECT i, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w, sum(x) OVER w, count(*) OVER w FROM {rows} WINDOW w AS (PARTITION BY g ORDER BY {order})
SELECT i, row_number() OVER w, ntile(1) OVER w, ntile(3) OVER w, ntile(4) OVER w, ntile(100) OVER w, ntile() OVER w FROM {rows} WINDOW w AS (PARTITION BY g ORDER BY {order}, i)
SELECT i, rank() OVER (ORDER BY array(k, x)), dense_rank() OVER (PARTITION BY struct(g) ORDER BY struct(k, x) DESC) FROM {rows}
@call = ntile(0) | ntile(k) | ntile(NULL) | ntile(2L) | ntile(1 + 1) | rank(k) | row_number(1) | nth_value(x, 0) | nth_value(x, k) | nth_value(x, 2L) | nth_value(x, '2') | lag(x, k) | lag(x, NULL) | lag(x, 2L) | lag(x, '2') | lag(x, 1 + 1) | rank() IGNORE NULLS
@call += lag(x, 1, 2.7) | lag(x, 1, '3') | lag(g, 1, 0) | lag(x, 1, true) | lag(x, 1, i) | lead(x, 2, i) IGNORE NULLS | lag(NULL) | lag(NULL, 1, 5) | lag(array(x), 1, array()) | lead(map(i, x)) | lag(struct(x, g)) | nth_value(x, 2, true) | lag(x, 1, 0, true) | lag(array(x), 1, array(1.5))
SELECT i, {call} OVER (ORDER BY i) FROM {rows}
SELECT row_number() OVER () FROM {rows}
@offset = 0 | 1 | 2 | -1 | -2 | 100
@shift = lag | lead
SELECT i, {shift}(x, {offset}) OVER (PARTITION BY g ORDER BY i) FROM {rows}
SELECT i, {shift}(x, {offset}, -1) OVER (PARTITION BY g ORDER BY i DESC) FROM {rows}
SELECT i, {shift}(x, {offset}, -1) IGNORE NULLS OVER (PARTITION BY g ORDER BY i) FROM {rows}
SELECT i, lag(x) OVER w, lead(x) OVER w, lag(x) IGNORE NULLS OVER w, lead(g) IGNORE NULLS OVER w FROM {rows} WINDOW w AS (ORDER BY i)

@frame = ORDER BY i | ORDER BY i DESC ROWS 1 PRECEDING | ORDER BY i ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING | ORDER BY i ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING | ORDER BY i ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
@frame += ORDER BY i ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING | ORDER BY i ROWS CURRENT ROW | ORDER BY i RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING
SELECT i, first(x) OVER w, last(x) OVER w, first_value(x, true) OVER w, last_value(x) IGNORE NULLS OVER w, any_value(x, true) OVER w, nth_value(x, 2) OVER w, nth_value(x, 2) IGNORE NULLS OVER w, collect_list(x) OVER w,
  sort_array(collect_set(x) OVER w), min_by(x, i) OVER w, max_by(x, i) OVER w FROM {rows} WINDOW w AS (PARTITION BY g {frame})
SELECT i, sum(x) OVER w, avg(x) OVER w, min(x) OVER w, max(x) OVER w, count(x) OVER w, count_if(x > 5) OVER w, bit_xor(x) OVER w, bool_or(x > 9) OVER w, sum(x * 1.5) OVER w, avg(CAST(x AS DECIMAL(5,1))) OVER w,
  avg(CAST(x AS DECIMAL(38,18))) OVER w, stddev(x) OVER w, var_pop(x) OVER w, CAST(corr(x, i) OVER w + 10 AS FLOAT), CAST(kurtosis(x) OVER w + 10 AS FLOAT), regr_count(x, k) OVER w, max(array(x)) OVER w FROM {rows} WINDOW w AS (PARTITION BY g {frame})
SELECT i, sum(x) OVER w, median(x) OVER w, percentile(x, 0.3) OVER w, count(*) OVER w, mode(g) OVER w, sum(x) OVER () FROM {rows} WINDOW w AS (PARTITION BY g)
SELECT i, percentile(x, 0.3) OVER (ORDER BY i ROWS 2 PRECEDING) FROM {rows}
SELECT id, collect_list(id) OVER (ORDER BY id DESC ROWS 40 PRECEDING) FROM range(70) ORDER BY id LIMIT 2
SELECT g, sum(sum(x)) OVER (ORDER BY g), rank() OVER (ORDER BY avg(x) DESC) FROM {rows} GROUP BY g

@range = 1 PRECEDING AND CURRENT ROW | 1 PRECEDING AND 3 FOLLOWING | 3 PRECEDING AND 1 PRECEDING | 1 FOLLOWING AND UNBOUNDED FOLLOWING | UNBOUNDED PRECEDING AND 1 PRECEDING | CURRENT ROW AND UNBOUNDED FOLLOWING | 0 PRECEDING AND 0 FOLLOWING
SELECT i, sum(i) OVER w, count(*) OVER w FROM {rows} WINDOW w AS (PARTITION BY g ORDER BY {order} RANGE BETWEEN {range})
@key = CAST(k AS BIGINT) | k / 2 | k * 0.5 | CAST(k AS TINYINT) DESC | DATE '2024-02-27' + k | DATE '2024-02-27' + k DESC | g | IF(k = 5, double('NaN'), k) | 2147483641 + k
SELECT i, sum(i) OVER (ORDER BY {key} RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING) FROM {rows}
SELECT i, sum(i) OVER (ORDER BY {key} RANGE 1.5 PRECEDING) FROM {rows}
@times = VALUES (1, TIMESTAMP '2024-01-31 00:00:00'), (2, TIMESTAMP '2024-02-29 00:00:00'), (4, TIMESTAMP '2024-02-29 01:00:00'), (8, TIMESTAMP '2024-03-01 00:00:00'), (16, TIMESTAMP '2024-03-31 00:00:00'), (32, NULL) t(i, at)
@time = at | at DESC | CAST(at AS DATE) | CAST(at AS DATE) DESC
@span = INTERVAL 1 MONTH PRECEDING AND INTERVAL 1 MONTH FOLLOWING | CURRENT ROW AND INTERVAL 1 HOUR FOLLOWING | 1 PRECEDING AND CURRENT ROW
SELECT i, sum(i) OVER (ORDER BY {time} RANGE BETWEEN {span}) FROM {times}
SELECT i, sum(i) OVER (ORDER BY at RANGE INTERVAL 1 DAY PRECEDING), sum(i) OVER (ORDER BY at DESC RANGE INTERVAL 1 DAY PRECEDING) FROM {times}
@odd = ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING | ROWS BETWEEN -1 PRECEDING AND 2 FOLLOWING | RANGE BETWEEN -1 PRECEDING AND 2 FOLLOWING | ROWS NULL PRECEDING | ROWS k PRECEDING
SELECT i, sum(i) OVER (ORDER BY i {odd}) FROM {rows}
SELECT i, sum(i) OVER (ORDER BY date(at) RANGE INTERVAL 1 DAY PRECEDING) FROM {times}
SELECT i, sum(i) OVER (ORDER BY i ROWS BETWEEN 1 PRECEDING AND 2 PRECEDING) FROM {rows}
SELECT i, median(x) OVER (ORDER BY i) FROM {rows}
