-- window(), which puts rows into spans of time.
@events = (SELECT timestamp(at) AS at, n FROM VALUES ('2024-01-01 00:00:00', 1), ('2024-01-01 00:07:00', 2), ('2024-01-01 00:09:59.999999', 4),
  ('2024-01-01 00:10:00', 8), ('1969-12-31 23:58:30.5', 16), ('1500-03-01 12:00:00', 32), (NULL, 64) t(at, n))
@lengths = '10 minutes' | '1 week' | 'interval 1 HOUR 30 minutes' | '1.5 seconds' | '1 day -1 hour' | 60000000 | 3600000000L | '10 minutes', '5 minutes' | '12 minutes', '5 minutes' |
  '12 minutes', '5 minutes', '2 minutes' | '1 day', '1 day', '-5 hours' | '1 hour', '20 minutes', '-19 minutes' | '0 seconds' | '-1 day' | '1 month' | '5 minutes', '10 minutes' |
  '1 hour', '1 hour', '1 hour' | '1 hour', '1 hour', '-1 hour' | '10' | '' | '1.5 hours' | NULL | INTERVAL 1 DAY | n | '1 day', '1 day', '0 days', '1 day'
SELECT window.start, window.end, sum(n) AS total FROM {events} GROUP BY window(at, {lengths})
SELECT window(at, '10 minutes', '5 minutes'), window.end, * FROM {events} WHERE n <> 4
SELECT window(at, '1 hour'), window(at, '60 minutes').start AS first, count(*) AS c FROM {events} GROUP BY window(at, '3600 seconds')
@key = 1 | w | ALL
SELECT window(at, '10 minutes') AS w, sum(n) AS total FROM {events} GROUP BY {key}
SELECT n % 2 AS odd, window.start, sum(n) AS total FROM {events} WHERE n < 32 GROUP BY n % 2, window(at, '5 minutes') HAVING window.end > '2000' ORDER BY window.end DESC, odd
SELECT window, sum(n) AS total FROM {events} GROUP BY ROLLUP(window(at, '1 day'))
SELECT window.start, sum(sum(n)) OVER (ORDER BY window.start) AS running FROM {events} GROUP BY window(at, '5 minutes')
SELECT n, sum(n) OVER (PARTITION BY window(at, '10 minutes', '5 minutes')) AS total FROM {events}
SELECT max(window(at, '10 minutes').start) AS last, count(*) AS c FROM {events}
SELECT window.start, c FROM (SELECT window(at, '1 day'), count(*) AS c FROM {events} GROUP BY 1) WHERE window.end > '2000'
SELECT window(window.start, '1 day') AS day, max(c) AS c FROM (SELECT window, count(*) AS c FROM {events} GROUP BY window(at, '5 minutes')) GROUP BY 1
SELECT count(*) AS c FROM (SELECT window FROM {events} GROUP BY window(at, '5 minutes')) GROUP BY window(window, '1 day')
SELECT max(window) AS m FROM (SELECT at, n AS window FROM {events}) GROUP BY window(at, '1 day')
SELECT window(at, '1 day'), window(at, '1 hour') FROM {events}
SELECT window(at, '1 day'), count(*) FROM {events} GROUP BY at
SELECT window(max(at), '1 day') FROM {events}
SELECT n FROM {events} WHERE window(at, '1 day').start > '2000'
SELECT window.start FROM {events}
@time = DATE '2024-01-05' | '2024-01-05 08:00:00' | 'never' | NULL | 5
SELECT window({time}, '1 week')
