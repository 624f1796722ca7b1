"""The Spark side of spark-job.js. Prints one JSON object with the report, or the error, of each step."""

import datetime as dt
import json
import os
import signal
import subprocess
import sys
import time
import uuid
from decimal import Decimal

from pyspark import TaskContext
from pyspark.sql import SparkSession
from ringwire_spark import Ringwire, add_up

keyspace, rows, node, real, doomed = sys.argv[1:]
rows, folder = int(rows), os.getcwd()
spark = SparkSession.builder.getOrCreate()
spark.sparkContext.setLogLevel("ERROR")
ringwire = Ringwire(spark, command=[node, real], shares=2)
results = {}


def step(name, work):
    try:
        results[name] = work()
    except Exception as error:
        results[name] = {"error": str(error)}


def dying_midway(ids):
    """The first attempt at partition 0 dies once some of its rows are stored."""
    for n in ids:
        if n == rows // 4 and TaskContext.get().attemptNumber() == 0:
            count = [node, real, "count", f"{keyspace}.saved", "--where", "id = 0"]
            while subprocess.run(count, capture_output=True, check=True).stdout.strip() == b"0":
                time.sleep(0.5)
            open(f"{folder}/killed-save", "w").close()
            os.kill(os.getpid(), signal.SIGKILL)
        yield {"id": n, "big": 2**62 + n, "words": [f"é{n}", "\n"]}


# Each line is a way to alter a value. 02:45 comes twice in Chatham on that day.
VALUES = """
SELECT 1 AS id, 9223372036854775807 AS big, 12345678901234567890123456.100000000001BD AS exact,
  timestamp'2024-04-06 14:00:00.123Z' AS at, timestamp_ntz'2024-01-05 08:00:00' AS wall, date'0001-01-01' AS day,
  X'00ff' AS bytes, double('NaN') AS wide, float(0.1) AS narrow, '' AS note, interval '-1.5' second AS span,
  array(map(1.234D, X''), map(-1E300D, X'01')) AS nested,
  named_struct('name', 'a"\\\\😀', 'seen', array(timestamp'1969-12-31 23:59:59.999Z')) AS person,
  named_struct('_1', 7, '_2', string(null)) AS pair
UNION ALL SELECT 2, null, null, timestamp'2024-04-06 13:00:00.123Z', null, null, X'', -double(0), null, null, null, null, null, null
"""
python_row = {
    "id": 3,
    "huge": -(10**40) - 1,
    "exact": Decimal("1.10"),
    "at": dt.datetime(2024, 1, 5, 8, tzinfo=dt.timezone(dt.timedelta(hours=2))),
    "key": uuid.UUID(int=5),
    "pair": (1, "0x"),
    "note": "null",
}

context = spark.sparkContext
while context._jsc.sc().getExecutorMemoryStatus().size() < 3:
    time.sleep(0.2)
ids = context.parallelize(range(rows), 2)
step("save", lambda: ringwire.save(ids.mapPartitions(dying_midway), f"{keyspace}.saved"))
step("frame", lambda: ringwire.save(spark.sql(VALUES), f"{keyspace}.kinds"))
step("rdd", lambda: ringwire.save(context.parallelize([python_row], 2), f"{keyspace}.kinds"))
step("load", lambda: Ringwire(spark, command=[node, doomed, folder], shares=2).load(f"{keyspace}.loaded", f"{folder}/rows $(x).jsonl"))
step("copy", lambda: ringwire.copy(f"{keyspace}.loaded", f"{keyspace}.copied"))
step("compare", lambda: ringwire.compare(f"{keyspace}.loaded", f"{keyspace}.copied"))
step("compare_times", lambda: ringwire.compare(f"{keyspace}.loaded", f"{keyspace}.copied", ["--times"]))
step("unload", lambda: ringwire.unload(f"{keyspace}.copied", f"{folder}/out", flags=["--format", "jsonl"]))
step("counters", lambda: ringwire.save(context.parallelize([{"id": 1, "n": 1}], 1), f"{keyspace}.counters"))
bad = context.parallelize([{"id": 4}, {"id": "four"}], 1)
step("bad", lambda: ringwire.save(bad, f"{keyspace}.spare"))
step("tolerated", lambda: Ringwire(spark, command=[node, real], allow_rejects=True).save(bad, f"{keyspace}.spare"))
step("password", lambda: ringwire.count("t", flags=["--url", "cassandra://me:secret@127.0.0.1"]))
step("listings", lambda: add_up([{"listing": "a"}, {"listing": "b"}]))
spark.stop()
print(json.dumps(results))
