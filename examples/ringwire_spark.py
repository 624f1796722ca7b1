"""Runs ringwire's commands as Spark tasks, one share each, and adds up their reports.

As a job:

    spark-submit ringwire_spark.py --shares 32 load shop.orders /data/orders/ --url cassandra://127.0.0.1

From a job of your own:

    ringwire = Ringwire(spark, flags=["--url", "cassandra://127.0.0.1"])
    ringwire.save(frame, "shop.orders")

Each executor needs the `ringwire` command, and for a login, RINGWIRE_PASSWORD in its environment.
"""

import argparse
import collections
import contextlib
import ctypes
import dataclasses
import datetime
import decimal
import ipaddress
import itertools
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import uuid

from pyspark.sql import DataFrame, Row, SparkSession
from pyspark.sql.types import TimestampNTZType

PASSWORD = re.compile(r"cassandra://[^/@]*:.*@|spark\.cassandra\.[\w.]*password", re.IGNORECASE)
EXIT_REJECTED = 1
PR_SET_PDEATHSIG = 1
LOG_TAIL_BYTES = 4000
DIFFERENCES_PER_SHARE = 100


class ShareFailed(Exception):
    pass


class Ringwire:
    """`flags` go to every command. With `allow_rejects`, a share that finishes with some bad rows has not failed."""

    def __init__(self, spark, flags=(), command=("ringwire",), shares=None, allow_rejects=False):
        self.context = spark.sparkContext
        self.flags = list(flags)
        self.command = list(command)
        self.shares = shares
        self.allow_rejects = allow_rejects
        if __name__ != "__main__":
            self.context.addPyFile(__file__)

    def load(self, table, *paths, flags=()):
        """Every executor must see the same files."""
        return self.run(["load", *flags, "--", table, *paths])

    def unload(self, table, folder, flags=()):
        """Every executor must see the same folder."""
        return self.run(["unload", *flags, "--output", folder, "--", table])

    def count(self, table, flags=()):
        return self.run(["count", *flags, "--", table])

    def copy(self, source, target, flags=()):
        return self.run(["copy", *flags, "--", source, target])

    def compare(self, source, target, flags=()):
        """Differences fail no share. The report's `differences` has the first hundred of each, as lines of JSON."""
        return self.run(["compare", *flags, "--", source, target])

    def run(self, words):
        """Runs a command, given as its arguments, once for each share."""
        verb, *rest = words
        if verb == "unload":
            rest = with_folder(rest)
        start, allow_rejects = self._start(verb, rest), self.allow_rejects
        count = self.shares or self.context.defaultParallelism

        def share(index):
            words = [*start, "--shard", f"{index}/{count}", *rest]
            return run_share(words, allow_rejects or verb == "compare", compares=verb == "compare")

        return add_up(self.context.parallelize(range(count), count).map(share).collect())

    def save(self, data, table, flags=()):
        """Saves a DataFrame, or an RDD of Rows, dicts, named tuples or dataclasses. Fields go to columns by name."""
        rdd, schema = (data.rdd, data.schema) if isinstance(data, DataFrame) else (data, None)
        # Spark may run a partition again. As the only share of its pipe, it is refused if that could do harm.
        exactly = ["--shard", "0/1", "--format", "jsonl", "--encoding", "utf-8", "--decimal-mark", "."]
        words = [*self._start("load", flags), *exactly, *flags, "--", table]
        allow_rejects = self.allow_rejects

        def partition(rows):
            yield run_share(words, allow_rejects, (f"{to_json(row, schema)}\n".encode() for row in rows))

        return add_up(rdd.mapPartitions(partition).collect())

    def _start(self, verb, rest):
        if any(PASSWORD.search(word) for word in [*self.flags, *rest]):
            raise ValueError(
                "Other users can see a command's arguments. Give --username, and set RINGWIRE_PASSWORD on the executors."
            )
        return [*self.command, verb, "--json", "--no-progress", *self.flags]


def with_folder(words):
    """Shares that wrote to one file would replace each other."""
    at = next((i + 1 for i, word in enumerate(words[:-1]) if word in ("-o", "--output")), None)
    if at is None:
        raise ValueError("An unload needs --output FOLDER.")
    return [*words[:at], os.path.join(words[at], ""), *words[at + 1 :]]


def run_share(words, allow_rejects, lines=(), compares=False):
    """Returns the command's report, or raises, so that Spark runs the task again."""
    # Files, since a pipe that nobody reads while we write would fill up.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as log:
        child = subprocess.Popen(
            words, stdin=subprocess.PIPE, stdout=out, stderr=log, preexec_fn=end_with_parent
        )
        try:
            feed(child.stdin, lines)
            code = child.wait()
        finally:
            child.kill()
            child.wait()
            log.seek(0)
            sys.stderr.writelines(line.decode(errors="replace") for line in log)
        if code == 0 or (code == EXIT_REJECTED and allow_rejects and has_report(log if compares else out)):
            out.seek(0)
            return comparison_of(out, log) if compares else json.load(out)
        log.seek(max(0, log.tell() - LOG_TAIL_BYTES))
        ending = f"was killed by signal {-code}" if code < 0 else f"exited with {code}"
        raise ShareFailed(f"{' '.join(words)} {ending}:\n{log.read().decode(errors='replace')}")


def last_line(file):
    file.seek(0)
    return b"".join(collections.deque(file, maxlen=1))


def has_report(file):
    """Node itself exits with 1 too, if it cannot start the command."""
    return last_line(file).startswith(b"{")


def comparison_of(out, log):
    """The differences take stdout, so the report is the last line of the log."""
    differences = [line.decode().rstrip() for line in itertools.islice(out, DIFFERENCES_PER_SHARE)]
    return {**json.loads(last_line(log)), "differences": differences}


def feed(pipe, lines):
    """A command that stops reading has failed, and says why itself. An error of the rows' source passes."""
    for line in lines:
        try:
            pipe.write(line)
        except BrokenPipeError:
            break
    with contextlib.suppress(BrokenPipeError):
        pipe.close()


def end_with_parent():
    """Spark cancels a task by killing its Python process, which would leave the command running."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def add_up(reports):
    """Counts are summed and lists joined. `seconds` are those of the slowest share."""
    if len({report["listing"] for report in reports if "listing" in report}) > 1:
        raise ShareFailed("The shares did not see the same files, so rows may be missing. Load them again.")
    total = {}
    for key in dict.fromkeys(key for report in reports for key in report):
        values = [report[key] for report in reports if key in report]
        if isinstance(values[0], dict):
            total[key] = add_up(values)
        elif isinstance(values[0], list):
            total[key] = list(dict.fromkeys(item for items in values for item in items))
        elif key == "seconds" or isinstance(values[0], (bool, str)):
            # Of the statuses, "rejected" comes after "done".
            total[key] = max(values)
        elif key == "share":
            total[key] = sum(values) / len(values)
        else:
            total[key] = sum(values)
    return total


def to_json(value, kind=None):
    """Spells a value so that ringwire reads back the very same. `kind` is its Spark type, if that is known."""
    if value is None or isinstance(value, (bool, int, float, str)):
        return json.dumps(value)
    if isinstance(value, decimal.Decimal):
        return str(value)
    if isinstance(value, (bytes, bytearray)):
        return f'"0x{value.hex()}"'
    if isinstance(value, datetime.datetime):
        # PySpark gives an instant as a time without a zone, in that of the machine.
        moment = value if isinstance(kind, TimestampNTZType) else value.astimezone(datetime.timezone.utc)
        return f'"{moment.isoformat()}"'
    if isinstance(value, (datetime.date, datetime.time, uuid.UUID, ipaddress.IPv4Address, ipaddress.IPv6Address)):
        return f'"{value}"'
    if isinstance(value, datetime.timedelta):
        return f'"{value // datetime.timedelta(microseconds=1)}us"'
    if isinstance(value, dict):
        keys, values = getattr(kind, "keyType", None), getattr(kind, "valueType", None)
        return json_object((to_json(key, keys), to_json(item, values)) for key, item in value.items())
    if dataclasses.is_dataclass(value):
        return to_json({field.name: getattr(value, field.name) for field in dataclasses.fields(value)})

    names = getattr(value, "__fields__" if isinstance(value, Row) else "_fields", None)
    if names:
        kinds = [field.dataType for field in kind.fields] if kind else [None] * len(names)
        items = list(map(to_json, value, kinds))
        # Spark has no tuples, and names the fields of one _1, _2 and so on.
        is_tuple = all(name == f"_{i + 1}" for i, name in enumerate(names))
        return f"[{','.join(items)}]" if is_tuple else json_object(zip(map(json.dumps, names), items))
    if isinstance(value, (list, tuple, set, frozenset)):
        return f"[{','.join(to_json(item, getattr(kind, 'elementType', None)) for item in value)}]"
    raise TypeError(f"A {type(value).__name__} cannot be saved. Convert it first.")


def json_object(pairs):
    """Keys and values are JSON already. A key that is not a string becomes one."""
    members = ((key if key.startswith('"') else json.dumps(key)) + ":" + value for key, value in pairs)
    return "{" + ",".join(members) + "}"


def main():
    parser = argparse.ArgumentParser(description="Runs a ringwire command as Spark tasks.")
    parser.add_argument("--shares", type=int, help="Default: Spark's default parallelism.")
    parser.add_argument("--command", default="ringwire", help="Its path on the executors.")
    parser.add_argument("--allow-rejects", action="store_true", help="Bad rows do not fail a share.")
    parser.add_argument("verb", choices=["load", "unload", "count", "copy", "compare"])
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="As for ringwire, without --shard.")
    given = parser.parse_args()
    with SparkSession.builder.appName(f"ringwire {given.verb}").getOrCreate() as spark:
        ringwire = Ringwire(spark, [], [given.command], given.shares, given.allow_rejects)
        report = ringwire.run([given.verb, *given.arguments])
    print(json.dumps(report))
    return EXIT_REJECTED if report["status"] == "rejected" else 0


if __name__ == "__main__":
    sys.exit(main())
