// node scripts/ask-spark.js [GROUP…]: records real Spark's answers to the cases of test/sql/spark that have none yet.
// Delete a group's .jsonl to ask for all of them again.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { answersOf, casesOf, FOLDER, groups, isQuery } from '../test/support/spark-cases.js';
import { sparkPython } from '../test/support/spark.js';

const chosen = (process.argv.length > 2 ? process.argv.slice(2) : groups()).map((group) => ({
  group,
  cases: casesOf(group),
  answers: answersOf(group),
}));
const open = [...new Set(chosen.flatMap(({ cases, answers }) => cases.filter((text) => !answers.has(text))))];
console.error(`${open.length} cases to ask.`);

const { python, env } = open.length > 0 ? sparkPython() : {};
const reply = python
  ? execFileSync(python, [path.join(import.meta.dirname, 'ask-spark.py')], {
      input: JSON.stringify({
        expressions: open.filter((text) => !isQuery(text)),
        queries: open.filter(isQuery),
      }),
      stdio: ['pipe', 'pipe', 'inherit'],
      env,
      maxBuffer: 1 << 30,
      timeout: 3_600_000,
    })
  : '[]';
const fresh = new Map(JSON.parse(reply));
for (const { group, cases, answers } of chosen) {
  const lines = cases.map((text) => `${JSON.stringify([text, answers.get(text) ?? fresh.get(text)])}\n`);
  writeFileSync(path.join(FOLDER, `${group}.jsonl`), lines.join(''));
}
