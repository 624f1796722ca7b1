@nan = double('NaN')
@inf = double('Infinity')
-- Groups of several values, of one, of equal ones and of nulls.
@ints = VALUES (1, 1), (1, 2), (1, 2), (1, NULL), (1, -9), (1, 40), (2, 7), (3, NULL), (4, 5), (4, 5), (5, 2147483647), (5, 2147483647), (5, 1), (5, 30) t(g, x)
@doubles = VALUES (1, 0.5D), (1, 2.25D), (1, 2.25D), (1, 9D), (2, {nan}), (2, 1D), (2, 1D), (3, {inf}), (3, 1D), (3, 1D), (4, {inf}), (4, -{inf}), (4, -{inf}), (5, {nan}), (6, {inf}), (7, 0.1D), (7, 0.1D), (7, 0.1D), (8, NULL), (9, -{inf}), (9, 2D), (9, 2D), (9, 5D) t(g, x)
@decimals = VALUES (1, 1.25), (1, 1.25), (1, -7.01), (1, NULL), (1, 30.00), (2, 0.01), (2, 0.00), (2, 0.00), (3, NULL), (4, -0.02), (4, 0.00), (4, 0.00) t(g, x)
@numerals = VALUES (1, '1'), (1, ' 2.5 '), (1, '1'), (1, 'x'), (1, '1e1'), (2, ''), (3, NULL) t(g, x)
@numbers = {ints} | {doubles} | {decimals} | {numerals}
@numbers += (SELECT g, CAST(x AS DECIMAL(38,18)) x FROM {decimals}) | (SELECT g, CAST(x AS DECIMAL(12,2)) x FROM {decimals}) | (SELECT g, CAST(x AS FLOAT) x FROM {decimals})
@numbers += (SELECT g, CAST(x AS TINYINT) x FROM {decimals}) | (SELECT g, CAST(x AS BIGINT) x FROM {ints}) | (SELECT 1 g, NULL x)

SELECT g, sum(x), try_sum(x), avg(x), mean(x), try_avg(x), min(x), max(x), count(x) FROM {numbers} GROUP BY g
SELECT g, sum(DISTINCT x), avg(DISTINCT x), count(DISTINCT x), max(DISTINCT x) FROM {numbers} GROUP BY g
SELECT sum(x), avg(x), min(x), count(x), stddev(x), var_pop(x), skewness(x), kurtosis(x), median(x), collect_list(x), collect_set(x), first(x), last(x), mode(x), max_by(x, g), corr(x, g), regr_count(x, g), regr_sxx(x, g) FROM {numbers} WHERE g < 0
SELECT g, stddev(x), std(x), stddev_samp(x), stddev_pop(x), variance(x), var_samp(x), var_pop(x) FROM {numbers} GROUP BY g
-- These are compared with fewer digits, as the last ones depend on the method.
SELECT g, CAST(skewness(x) + 10 AS FLOAT), CAST(kurtosis(x) + 10 AS FLOAT) FROM {numbers} GROUP BY g
SELECT g, median(x), percentile(x, 0), percentile(x, 0.25), percentile(x, 1), percentile(x, array(0.9, 0.1, 0.5)) FROM {numbers} GROUP BY g
SELECT g, mode(x) FROM {numbers} GROUP BY g
SELECT g, sort_array(collect_list(x)), sort_array(collect_set(x)), sort_array(array_agg(DISTINCT x)), sort_array(collect_set(DISTINCT x)) FROM {numbers} GROUP BY g
SELECT g, stddev(DISTINCT x), var_pop(DISTINCT x), median(DISTINCT x), CAST(kurtosis(DISTINCT x) + 10 AS FLOAT) FROM {ints} GROUP BY g
@filterable = sum | avg | min | max | count | stddev | median | mode | first | last | collect_list | bit_or | kurtosis
SELECT g, {filterable}(x) FILTER (WHERE g IN (2, 4) OR x > 30 AND g = 1) FROM {ints} GROUP BY g
SELECT sum(DISTINCT x) FILTER (WHERE g > 1), avg(DISTINCT x) FILTER (WHERE g < 5), max(x) FILTER (WHERE false) FROM {ints}
SELECT count(g, x), count(DISTINCT g, x), count(*), count(NULL), count(1) FILTER (WHERE x > 1) FROM {ints}
SELECT mode(x) FROM VALUES (1), (2) t(x)
SELECT CAST(stddev(x) AS FLOAT), CAST(skewness(x) + 10 AS FLOAT), CAST(kurtosis(x) + 10 AS FLOAT) FROM VALUES (1000000001), (1000000002), (1000000007) t(x)
SELECT var_pop(0.1D + id * 0), corr(0.1D + id * 0, id), skewness(0.1D + id * 0), sum(id), avg(id), median(id) FROM range(10000)

-- The limits of exact types.
@total = sum | try_sum | avg | try_avg
SELECT {total}(x) FROM VALUES (9223372036854775807L), (1L) t(x)
SELECT {total}(x) FROM VALUES (-9223372036854775807L), (-1L) t(x)
SELECT {total}(x) FROM VALUES (60000000000000000000.000000000000000001), (60000000000000000000.000000000000000001) t(x)
SELECT {total}(x) FROM VALUES (10000000000000000.000000000000000001), (10000000000000000000.000000000000000002) t(x)
SELECT {total}(CAST(x AS DECIMAL(38,18))) FROM VALUES (1234567890123456.000000000000000001), (0.000000000000000001), (1.1) t(x)
SELECT {total}(CAST(x AS DECIMAL(38,0))) FROM VALUES (1234567890123456789012345678901), (1), (2) t(x)
SELECT {total}(CAST(x AS DECIMAL(38,38))) FROM VALUES (0.1), (0.3), (0.1) t(x)
SELECT {total}(CAST(x AS DECIMAL(11,10))) FROM VALUES (9.9999999999), (9.9999999998), (0.0000000001) t(x)
SELECT {total}(CAST(x AS DECIMAL(11,0))) FROM VALUES (99999999999), (99999999998), (1) t(x)
SELECT avg(CAST(IF(id = 0, -0.01, 0) AS DECIMAL(5,2))), avg(CAST(IF(id = 0, -0.01, 0) AS DECIMAL(20,2))) FROM range(32)
SELECT {total}(x) FROM VALUES (INTERVAL 1 MONTH), (INTERVAL 2 MONTH), (NULL) t(x)
SELECT {total}(x) FROM VALUES (INTERVAL 1 DAY), (INTERVAL 2 DAY) t(x)
SELECT {total}(x) FROM VALUES (INTERVAL 1 SECOND), (INTERVAL -3 HOUR), (INTERVAL 0 SECOND) t(x)
@other = true | DATE '2024-01-01' | TIMESTAMP '2024-01-01 00:00:01' | array(1) | X'01'
SELECT sum({other})
SELECT avg({other})
SELECT stddev({other})
SELECT median({other})
@fraction = -0.5 | 1.5 | NULL | '0.5' | 1 / 4 | 0.5D | g | array() | array(0.5, NULL) | array(0.5, -0.1) | 0.5, 2
SELECT percentile(x, {fraction}) FROM {ints}

-- Values of any type.
@things = ('b'), ('B'), ('é'), (NULL), ('😀'), ('～'), ('b') | (true), (NULL), (false), (true) | (DATE '2024-01-01'), (DATE '1960-01-01'), (DATE '1960-01-01') | (X'80'), (X'7F00'), (X'7F')
@things += (TIMESTAMP '2024-01-01 00:00:01'), (NULL) | (array(1, 2)), (array(1, NULL)), (array(1)), (NULL), (array(1, 2)) | (array(NULL, 1)), (array(0)), (array(0))
@things += (named_struct('a', 1, 'b', 'x'), 0), (named_struct('a', 1, 'b', NULL), 0), (NULL, 0), (named_struct('a', 1, 'b', 'x'), 0)
SELECT min(col1), max(col1), min_by(col1, col1), max_by(col1, col1), first(col1), last(col1), collect_list(col1), sort_array(collect_set(col1)) FROM VALUES {things}
SELECT mode(col1) FROM VALUES {things}
SELECT min(map(1, 2))
SELECT collect_set(map(1, 2))
SELECT collect_list(map(1, 2)), first(map(1, 2)), max_by(map(1, 2), 1)
SELECT g, min_by(x, y), max_by(x, y) FROM VALUES (1, 'a', 1D), (1, NULL, 0D), (1, 'c', NULL), (1, 'd', {nan}), (2, 'e', NULL) t(g, x, y) GROUP BY g
@pick = first | first_value | last | last_value | any_value
SELECT {pick}(x) FROM VALUES (NULL), (1), (2), (NULL) t(x)
SELECT {pick}(x, true) FROM VALUES (NULL), (1), (2), (NULL) t(x)
SELECT {pick}(x, false) FROM VALUES (NULL), (1), (2), (NULL) t(x)
SELECT {pick}(x) IGNORE NULLS FROM VALUES (NULL), (1), (2), (NULL) t(x)
SELECT first(x IGNORE NULLS), last(x) RESPECT NULLS, first_value(x, false) IGNORE NULLS FROM VALUES (NULL), (1), (2), (NULL) t(x)
SELECT first(1, 1)
SELECT sum(1) IGNORE NULLS

-- Truth values and bits.
@truths = VALUES (1, true), (1, NULL), (2, false), (2, true), (2, true), (3, NULL), (4, false) t(g, x)
SELECT g, bool_and(x), every(x), bool_or(x), any(x), some(x), count_if(x), count_if(DISTINCT x), count_if(x) FILTER (WHERE g > 1) FROM {truths} GROUP BY g
SELECT bool_and(x), bool_or(x), count_if(x), bit_and(g), bit_or(g), bit_xor(g) FROM {truths} WHERE g < 0
SELECT bool_and(NULL), count_if(NULL)
SELECT bool_and(1)
SELECT bool_or('true')
SELECT count_if(1)
SELECT g, bit_and(x), bit_or(x), bit_xor(x), bit_xor(DISTINCT x), bit_or(CAST(g AS TINYINT)), bit_and(CAST(x AS BIGINT)) FROM {ints} GROUP BY g
SELECT bit_and(NULL)
SELECT bit_and(1.5)
SELECT bit_and('1')

-- Pairs.
@pairs = VALUES (1, 1, 2), (1, 2, 5), (1, 2, 5), (1, 7, 3), (1, NULL, 9), (1, 8, NULL), (2, 1, 1), (3, 1, 1), (3, 1, 2), (4, 1, 3), (4, 2, 3), (5, NULL, 1), (6, 2, 2), (6, 2, 2) t(g, y, x)
@pairs += VALUES (1, 1D, {nan}), (1, 2D, 3D), (2, {inf}, 1D), (2, 1D, 2D), (3, {nan}, 1D), (4, 1D, {nan}), (5, 1D, {inf}), (5, 1D, 2D) t(g, y, x) | VALUES (1, 1.5, '2'), (1, 2.25, '7'), (1, 4.0, 'x') t(g, y, x)
SELECT g, covar_pop(DISTINCT y, x) FROM {pairs} GROUP BY g
SELECT corr(DISTINCT id, id) FROM range(3)
SELECT g, regr_count(y, x), regr_avgx(y, x), regr_avgy(y, x), regr_sxx(y, x), regr_syy(y, x), regr_sxy(y, x) FROM {pairs} GROUP BY g
SELECT g, regr_slope(y, x), regr_intercept(y, x), regr_r2(y, x) FROM {pairs} GROUP BY g
SELECT g, covar_pop(y, x), covar_samp(y, x), corr(y, x) FROM {pairs} GROUP BY g

-- Doubles that are equal in one sense only.
@twins = (1D), ({nan}), ({nan}), (-{nan}) | (0D), (-0D), (-0D) | (-0D), (1D), (-0D)
SELECT size(collect_set(x)) FROM VALUES {twins} t(x)
SELECT size(collect_list(DISTINCT x)), count(DISTINCT x) FROM VALUES {twins} t(x)
SELECT size(collect_set(CAST(id * 0 + x AS FLOAT))) FROM range(2), VALUES {twins} t(x)
SELECT size(collect_set(DISTINCT x)) FROM VALUES {twins} t(x)
SELECT mode(x) FROM VALUES {twins} t(x)
SELECT collect_set(x) FROM VALUES (-0D), (NULL) t(x)

-- On few rows, Spark's approximate answers are exact, as ours always are.
@few = (1), (2), (2), (NULL), (-9), (40) | (0.5D), (double('Infinity')), (-double('Infinity')), (0.5D) | (1.25), (-2.50), (7.00) | (1.5F), (2.5F) | (1Y), (5Y) | ('10'), ('9'), ('x') | (NULL) |
  (DATE '2024-01-05'), (DATE '1969-12-31') | (TIMESTAMP '2024-01-05 08:00:00'), (TIMESTAMP '1969-12-31 00:00:00') | (true), (false)
SELECT approx_count_distinct(x), percentile_approx(x, 0.5), percentile_approx(x, array(1, 0, 0.25, 0.75), 100), percentile_approx(DISTINCT x, 0.6) FROM VALUES {few} t(x)
SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY x), percentile_disc(array(0, 0.3, 0.5, 1)) WITHIN GROUP (ORDER BY x DESC) FROM VALUES {few} t(x)
SELECT approx_count_distinct(a), approx_count_distinct(b), approx_count_distinct(c), approx_count_distinct(DISTINCT d, 0.01), approx_count_distinct(map(1, e)), approx_count_distinct(e) FILTER (WHERE e > 1)
  FROM VALUES (0D, array(1), struct(1, 'a'), X'00', 1), (-0D, array(2), struct(1, 'a'), X'', 2), (NULL, NULL, NULL, NULL, 2) t(a, b, c, d, e)
SELECT approx_count_distinct(x), percentile_disc(array(0, 1)) WITHIN GROUP (ORDER BY x), percentile_disc(array(0, 1)) WITHIN GROUP (ORDER BY x DESC) FROM VALUES (double('NaN')), (1D), (double('NaN')) t(x)
SELECT approx_count_distinct(id), percentile_approx(id, 0.5), percentile_approx(id, array(0.5)), percentile_disc(0.5) WITHIN GROUP (ORDER BY id) FROM range(0)
SELECT percentile_approx(d, 0.5), percentile_approx(m, 0.6), percentile_disc(0.5) WITHIN GROUP (ORDER BY d DESC), percentile_disc(0.5) WITHIN GROUP (ORDER BY m)
  FROM VALUES (INTERVAL 1 DAY, INTERVAL 1 YEAR), (INTERVAL 3 DAY, INTERVAL 3 YEAR) t(d, m)
-- In doubles, 100 * 0.07 is above 7, and 100 * 0.29 is below 29.
@hundredths = array(0.01, 0.07, 0.14, 0.28, 0.29, 0.55, 0.56, 0.57, 0.58, 0.99, 0.999, 1e-20)
SELECT n, percentile_disc({hundredths}) WITHIN GROUP (ORDER BY id), percentile_disc({hundredths}) WITHIN GROUP (ORDER BY id DESC), percentile_approx(id, {hundredths})
  FROM range(1000), VALUES 1, 2, 25, 50, 100, 300, 1000 t(n) WHERE id < n GROUP BY n
SELECT id, percentile_disc(0.25) WITHIN GROUP (ORDER BY id DESC) OVER (PARTITION BY id % 2), percentile_approx(id, 0.5) OVER (ORDER BY id ROWS 3 PRECEDING), approx_count_distinct(id DIV 2) OVER (ORDER BY id) FROM range(9)
SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY id) FILTER (WHERE id > 4), percentile_disc('0.5') WITHIN GROUP (ORDER BY id DESC NULLS FIRST) FROM range(9)
@wrong = percentile_disc(1.1) WITHIN GROUP (ORDER BY id) | percentile_disc(NULL) WITHIN GROUP (ORDER BY id) | percentile_disc(id) WITHIN GROUP (ORDER BY id) | percentile_disc(id, 0.5, true) |
  percentile_disc(0.5) WITHIN GROUP (ORDER BY id) OVER (ORDER BY id) | percentile_disc(DISTINCT 0.5) WITHIN GROUP (ORDER BY id) | percentile_approx(id, -0.1) | percentile_approx(id, array(0.5, 2)) |
  percentile_approx(id, 0.5, 0) | percentile_approx(id, 0.5, NULL) | percentile_approx(id, 0.5, id) | percentile_approx(id, 0.5, 2147483648) | percentile_approx(id, 0.5, 1.5) | percentile_approx(id, 0.5, '100') |
  approx_count_distinct(id, 0.39) | approx_count_distinct(id, 0.4) | approx_count_distinct(id, NULL) | approx_count_distinct(id, '0.1') | approx_count_distinct(id, id) | median(INTERVAL 1 DAY)
SELECT {wrong} FROM range(1)

-- Spark wraps an argument that overflows, whatever is done with it afterwards.
@overflowing = try_sum(l + 1L) | try_sum(i + 1) | sum(1 + i) | try_avg(l + 1L) | max(try_add(i + 1, 1)) | count_if(i + 1 > 0) | count_if(i * 2 = -2) | count_if(-2 - i < 0)
SELECT {overflowing} FROM VALUES (2147483647, 9223372036854775807L), (1, 1L) t(i, l)
