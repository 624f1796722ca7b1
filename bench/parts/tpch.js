// TPC-H on tables in Cassandra, beside Spark with the connector, and whether the order of FROM matters.
import { openSql } from 'ringwire/sql';
import { startSparkSql } from '../../test/support/spark-jvm.js';
import { KEYSPACE } from '../flights.js';
import { undisturbed, withSteal } from '../steal.js';
import { median, printTable } from '../tables.js';
import { answers, fill, isSameAnswer, queries, reordered } from '../tpch.js';

export const jmx = true;

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

async function secondsOf(work) {
  const attempt = async () => {
    const start = performance.now();
    await work();
    return { seconds: (performance.now() - start) / 1000 };
  };
  return (await undisturbed(() => withSteal(attempt))).seconds;
}

export async function run({ cluster, db, rounds }) {
  await fill(db, KEYSPACE);
  await cluster.nodes[0].nodetool('flush');
  await cluster.nodes[0].nodetool('refreshsizeestimates');
  const [texts, expected] = [queries(), await answers()];

  const sql = await openSql({ catalogs: { c: cluster.url } });
  await sql.query(`USE c.${KEYSPACE}`);
  const ours = async (text, i) => {
    const { rows } = await sql.query(text, [], { as: 'array' });
    if (!isSameAnswer(rows, expected[i])) throw new Error(`Query ${i + 1} has another answer than DuckDB's.`);
  };
  const { ask, stop } = startSparkSql(cluster.url);
  await ask(`USE c.${KEYSPACE}`);
  const spark = (directJoins) => async (text, i) => {
    await ask(`SET directJoinSetting=${directJoins}`);
    const { rows, error } = await ask(text);
    if (rows?.length !== expected[i].length) throw new Error(`Spark fails query ${i + 1}: ${error}`);
  };
  const entrants = [
    ['ringwire', ours],
    ['Spark', spark('auto')],
    ['Spark, no direct joins', spark('off')],
  ];

  const results = [];
  for (const [i, text] of texts.entries()) {
    const times = entrants.map(() => []);
    for (let round = 0; round <= rounds; round++) {
      const order = round % 2 ? [...entrants.keys()].reverse() : entrants.keys();
      for (const at of order) times[at].push(await secondsOf(() => entrants[at][1](text, i)));
    }
    const byOrder = [];
    for (const variant of reordered(text)) byOrder.push(await secondsOf(() => ours(variant, i)));
    // The first round warms the server and the JVM.
    const seconds = times.map((each) => median(each.slice(1)));
    results.push({
      query: i + 1,
      seconds,
      orders: byOrder.length,
      spread: Math.max(...byOrder) / Math.min(...byOrder),
    });
    console.error(`query ${i + 1}: ${seconds.map((each) => each.toFixed(2)).join(', ')} s`);
  }
  await Promise.all([sql.close(), stop()]);

  const totals = entrants.map((_, at) => sum(results.map(({ seconds }) => seconds[at])));
  const fixed = (numbers) => numbers.map((each) => each.toFixed(2));
  printTable(
    ['Query', ...entrants.map(([label]) => `${label}, s`), 'Orders of FROM', 'Slowest / fastest'],
    [
      ...results.map(({ query, seconds, orders, spread }) => [
        `${query}`,
        ...fixed(seconds),
        `${orders}`,
        spread.toFixed(2),
      ]),
      ['All', ...fixed(totals), '', ''],
    ],
  );
  return {
    results,
    targets: [
      ...entrants
        .slice(1)
        .map(([label], at) => [`total time / ${label}`, totals[0] / totals[at + 1], '<=', 1]),
      ['slowest / fastest order of FROM', Math.max(...results.map(({ spread }) => spread)), '<=', 2],
    ],
  };
}
