"""Reads {expressions, queries} as JSON, and writes [[case, answer], ...]. See ask-spark.js."""
import json
import re
import sys

from pyspark.sql import SparkSession

FORMAT = """map('timestampFormat', "yyyy-MM-dd'T'HH:mm:ss.SSSSSS'Z'", 'ignoreNullFields', 'false')"""
BATCH = 40

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.adaptive.enabled", "false")
    .config("spark.sql.codegen.wholeStage", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")


def run(frame):
    """The types of a frame's columns, and its rows with each value as JSON text."""
    types = [field.dataType.simpleString() for field in frame.schema.fields]
    names = [f"c{i}" for i in range(len(types))]
    texts = frame.toDF(*names).selectExpr(*[f"to_json(array({name}), {FORMAT})" for name in names])
    return types, [[text[1:-1] for text in row] for row in texts.collect()]


def error_of(error):
    found = re.search(r"\[([A-Z_.]{6,})\]", str(error))
    return found.group(1) if found else type(error).__name__


def ask_expressions(texts):
    try:
        types, [values] = run(spark.sql("SELECT " + ", ".join(texts)))
        return [[text, [kind, value]] for text, kind, value in zip(texts, types, values, strict=True)]
    except Exception as error:
        if len(texts) == 1:
            return [[texts[0], error_of(error)]]
        step = max(1, len(texts) // 6)
        return [answer for at in range(0, len(texts), step) for answer in ask_expressions(texts[at : at + step])]


def ask_query(text):
    try:
        frame = spark.sql(text)
        types, rows = run(frame)
        return [text, [types, frame.columns, rows]]
    except Exception as error:
        return [text, error_of(error)]


asked = json.load(sys.stdin)
answers = [ask_query(text) for text in asked["queries"]]
for start in range(0, len(asked["expressions"]), BATCH):
    answers += ask_expressions(asked["expressions"][start : start + BATCH])
json.dump(answers, sys.stdout)
