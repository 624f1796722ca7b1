import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { InvalidArgumentError, program } from 'commander';
import { drawChart } from './chart.js';
import { download } from './flights.js';
import { readRecord, writeRecord } from './record.js';
import { runPart } from './run-part.js';

const PARTS =
  'write sink sink-files neighbour forms read memory files copy sql execute replicas delay text vector shapes'.split(
    ' ',
  );
const SPARK_PARTS = ['spark-tuning', 'spark-write', 'spark-read', 'spark-copy', 'tpch'];
const CHART = path.resolve(import.meta.dirname, '../docs/performance.svg');

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

function partNames(text) {
  const names = text === 'none' ? [] : text.split(',');
  const known = [...PARTS, ...SPARK_PARTS];
  if (names.every((name) => known.includes(name))) return names;
  throw new InvalidArgumentError(`The parts are ${known.join(', ')}.`);
}

const { only, spark, rounds, rows, out, chart, baseline } = program
  .name('npm run bench --')
  .option('--only <parts>', `some of ${PARTS.join(', ')}, with commas, or none`, partNames)
  .option('--spark', `also run, or allow in --only: ${SPARK_PARTS.join(', ')}; needs Maven and a JDK 17`)
  .option('--rounds <n>', 'the rounds that count', count, 3)
  .option('--rows <n>', 'use no more flights than this, for a trial', count)
  .option(
    '--baseline <folder>',
    'a built checkout, which then also runs write, neighbour and the sinks',
    (name) => path.resolve(name),
  )
  .option('--out <file>', 'keep the results as JSON, beside those that it has of other parts')
  .option('--chart [file]', 'draw the results, those in --out included (default: docs/performance.svg)')
  .parse()
  .opts();

const names = only ?? [...PARTS, ...(spark ? SPARK_PARTS : [])];
if (!spark && names.some((name) => SPARK_PARTS.includes(name))) {
  program.error('The parts on Spark need --spark.');
}

await download();
const record = readRecord(out);
for (const name of names) {
  record[name] = await runPart(name, { rounds, maxRows: rows ?? Infinity, earlier: record, baseline });
  if (out) writeRecord(out, record);
}
if (chart) writeFileSync(chart === true ? CHART : chart, drawChart(record));
