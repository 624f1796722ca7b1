import { describe, expect, it } from 'vitest';
import { copy } from '../../src/cli/commands/copy.js';
import { load } from '../../src/cli/commands/load.js';
import { unload } from '../../src/cli/commands/unload.js';
import { optionPath } from '../../src/cli/flags/spec.js';
import { readFlags } from '../../src/cli/running/arguments.js';
import { flagsOf } from '../../src/cli/running/command.js';
import { nameFlags } from '../../src/cli/running/flag-wording.js';
import { parseConditions, toWhere } from '../../src/cli/running/where.js';
import { checkLoadOptions } from '../../src/files/load/options.js';
import { checkUnloadOptions } from '../../src/files/unload/options.js';
import { parseType } from '../../src/protocol/index.js';
import { runCommand } from '../support/program.js';

/** Each flag is `--name` or `--name value`. */
function read(command, ...flags) {
  return readFlags(
    flags.map((each) => {
      const [, name, text] = /^(\S+)(?: (.*))?$/.exec(each);
      return { flag: flagsOf(command).find((flag) => flag.name === name), text };
    }),
  );
}

describe('flags', () => {
  it.each([
    ['load', load, checkLoadOptions],
    ['unload', unload, checkUnloadOptions],
  ])('cover every option of %s', (_, command, check) => {
    let options;
    try {
      check({ zzzzzzzzzzzz: 1 }, '');
    } catch ({ message }) {
      options = /There are (.*)\.$/.exec(message)[1].split(', ');
    }
    const covered = flagsOf(command).map((flag) => optionPath(flag).split('.')[0]);
    expect(
      options.filter((name) => !covered.includes(name) && !/^(on[A-Z].*|signal|conf)$/.test(name)),
    ).toEqual([]);
  });

  it.each([
    [['--null NA', '--null ', '--null a,b'], { null: ['NA', '', 'a,b'] }],
    [['--delimiter \\t', '--no-header'], { delimiter: '\t', header: false }],
    [['--delimiter tab', '--consistency quorum'], { delimiter: '\t', consistency: 'QUORUM' }],
    [['--ignore a, b', '--ignore "c,d"'], { ignore: ['a', 'b', 'c,d'] }],
    [['--map a=b=c', '--op tags=append'], { map: { 'a=b': 'c' }, op: { tags: 'append' } }],
    [['--ttl 2d', '--timestamp-field at'], { ttl: 172_800, timestamp: { from: 'at' } }],
    [['--timestamp 1970-01-01T01:00:01.000002+01:00'], { timestamp: 1_000_002n }],
    [['--buffer-bytes 64M', '--max-errors unlimited'], { bufferBytes: 64 << 20, maxErrors: Infinity }],
    [['--batch-rows 5', '--rows-per-second 0.5'], { batch: { rows: 5 }, rate: { rowsPerSecond: 0.5 } }],
    [
      ['--create', '--clustering-key a,b:DESC', '--type m=map<text,int>'],
      { create: { clusteringKey: ['a', { column: 'b', order: 'desc' }], types: { m: 'map<text,int>' } } },
    ],
  ])('%j', (flags, options) => expect(read(load, ...flags)).toMatchObject(options));

  it('set the two sides of a copy apart', () => {
    expect(
      read(copy, '--read-consistency ALL', '--no-read-pushdown', '--write-batch-rows 2', '--shard 0/2'),
    ).toEqual({
      read: { consistency: 'ALL', pushdown: false },
      write: { batch: { rows: 2 } },
      shard: { index: 0, count: 2 },
    });
  });

  it.each([
    [['--partition-key a'], '--partition-key has no effect without --create.'],
    [['--ttl 1', '--ttl-field t'], '--ttl and --ttl-field cannot be combined.'],
    [['--timestamp 1704441600000'], 'looks like seconds or milliseconds'],
    [['--timestamp 2024-02-30T00:00:00Z'], 'must be a time with its zone'],
    [['--timestamp 2024-01-05T08:00:00'], 'must be a time with its zone'],
    [['--max-errors 1e3'], 'must be a whole number'],
    [['--ignore a,,b'], 'names with commas'],
    [['--map a=b', '--map a=c'], "names 'a' twice"],
    [['--rejects --dry-run'], '--rejects needs a value, but --dry-run follows it.'],
    [['--dialect cqlhs'], 'Did you mean'],
  ])('%j are refused', (flags, message) => expect(() => read(load, ...flags)).toThrow(message));
});

describe('a message of the library', () => {
  it.each([
    ['Set option "dateOrder" to dmy or mdy.', 'Use --date-order dmy or mdy.'],
    ['If it has none, set option "header" to false.', 'If it has none, use --no-header.'],
    ['Or set option "header" to true.', 'Or use --header.'],
    ['Set option "encoding" to one such as gbk.', 'Set --encoding to one such as gbk.'],
    [
      'Choose with option "partitionKey" and option "clusteringKey".',
      'Choose with --partition-key and --clustering-key.',
    ],
    ['Option "batch.rows" must be 1, and option "op.tags" too.', '--batch-rows must be 1, and --op too.'],
    ['Option "ttl" names field "t".', '--ttl-field names field "t".'],
    [
      `'see option "null"' isn't an int. Set option "null" to NA`,
      `'see option "null"' isn't an int. Use --null NA`,
    ],
    [
      'Field "option \\"map\\"" is odd, as is option "other".',
      'Field "option \\"map\\"" is odd, as is option "other".',
    ],
  ])('%s', (message, worded) =>
    expect(nameFlags(message, flagsOf(load), new Set(['--ttl-field']))).toBe(worded),
  );
});

describe('--where', () => {
  const types = { a: 'text', B: 'int', at: 'timestamp', b: 'blob', m: 'map<blob,int>', t: 'tuple<int,blob>' };
  const table = { columns: Object.entries(types).map(([name, type]) => ({ name, type: parseType(type) })) };
  const where = (text) => toWhere(parseConditions(text), table);

  it.each([
    ["a = 'it''s; AND x' and B>=6 AND B<9", { a: { eq: "it's; AND x" }, B: { gte: '6', lt: '9' } }],
    ["A in (AA,'U A', 0xff)", { a: { in: ['AA', 'U A', '0xff'] } }],
    [
      'at BETWEEN 2013-01-01T10:00:00Z AND 1704441600000',
      { at: { gte: '2013-01-01T10:00:00Z', lte: 1704441600000n } },
    ],
    [`a IS NULL AND "B" IS NOT NULL AND a != 'null'`, { a: { eq: null, ne: 'null' }, B: { ne: null } }],
    [
      'm CONTAINS KEY 0x01 AND t = (1, 0x02)',
      { m: { containsKey: Buffer.of(1) }, t: { eq: ['1', Buffer.of(2)] } },
    ],
  ])('%s', (text, filter) => expect(where(text)).toEqual(filter));

  it.each([
    ['', 'needs a column at its start'],
    ['a = 1 OR a = 2', 'has no OR'],
    ["a = 'x", 'not closed'],
    ['a = New York', 'Put single quotes around'],
    ['a = AND B = 1', "needs a value after '='"],
    ["a = 'x'; DROP TABLE t", "not ';'"],
    ['a != x AND a != y', 'twice'],
    ['b = 0xf', 'needs a blob'],
    [`a = ${'('.repeat(10_000)}`, 'needs a value'],
  ])('refuses case %#', (text, message) => expect(() => where(text)).toThrow(message));
});

describe('the command', () => {
  it('gives help without loading another module', async () => {
    const { code, stdout, stderr } = await runCommand(['load', '--help'], { env: { NODE_DEBUG: 'esm' } });
    expect(code).toBe(0);
    expect(stdout).toMatch(/^CSV:$.*--delimiter.*^Examples:$.*ringwire load shop\.orders/ms);
    expect([...new Set(stderr.match(/\/dist\/[\w/-]+\.js\b/g))]).toEqual(['/dist/cli/main.js']);
    expect((await runCommand(['help', 'load'])).stdout).toBe(stdout);
  });

  it.each([
    [[], 'Usage: ringwire'],
    [['load', 'a.b', 'x.jsonl', '--delimiter', ';'], '--delimiter has no effect on JSON'],
    [['count', 'a.b', '--shard', '4/4'], 'I from 0'],
    [['count', 'a.b', '--password=hunter2'], 'RINGWIRE_PASSWORD'],
    [['count', 'a.b', '-phunter2'], 'RINGWIRE_PASSWORD'],
    [['count', 'cassandra://me:hunter2@127.0.0.1'], 'after --url'],
    [['count', 'a.b', '--url', 'cassandra://me:hunter2#@127.0.0.1'], 'not of the form'],
    [['count', 'a.b', '--username', 'me'], 'no terminal'],
  ])('ends %j with 2, and shows no password or stack', async (args, message) => {
    const { code, stdout, stderr } = await runCommand(args, {
      env: { RINGWIRE_URL: 'cassandra://127.0.0.1:1' },
    });
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/hunter2|^ {4}at /m);
  });
});
