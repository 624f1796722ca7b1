import { hint } from '../../near-match.js';
import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import { stringSql } from '../typing/expr.js';
import { STRING } from '../typing/sql-type.js';

const DEFAULTS = {
  header: 'false',
  sep: ',',
  delimiter: '',
  quote: '"',
  escape: '\\',
  nullvalue: '',
  multiline: 'false',
  inferschema: 'false',
};

/** Every column is a string, and an empty one is null. Where Spark would guess at a malformed line, the query fails. */
export async function csvTable(
  run: Run,
  sources: readonly string[],
  settings: ReadonlyMap<string, string>,
): Promise<Pick<EngineTable, 'from' | 'columns'>> {
  const stray = [...settings.keys()].find((key) => !Object.hasOwn(DEFAULTS, key));
  if (stray !== undefined)
    unsupported(`The CSV option ${stray}`, undefined, hint(stray, Object.keys(DEFAULTS)).trim());
  const options = { ...DEFAULTS, ...Object.fromEntries(settings) };
  const isOn = (key: keyof typeof DEFAULTS): boolean =>
    /^(true|false)$/i.test(options[key])
      ? options[key].toLowerCase() === 'true'
      : invalid(`The CSV option ${key} must be true or false.`);
  if (isOn('inferschema')) unsupported('inferSchema', undefined, 'Cast the columns.');

  const separator = (settings.has('sep') ? options.sep : options.delimiter || options.sep).replace(
    '\\t',
    '\t',
  );
  if (separator === '') invalid('The CSV option sep cannot be empty.');
  const dialect = `delim = ${stringSql(separator)}, quote = ${stringSql(options.quote)}, escape = ${stringSql(options.escape)}`;
  const read = (files: readonly string[], width: number, more: string): string => {
    const columns = Array.from({ length: width }, (_, i) => `c${i}: 'VARCHAR'`);
    return `read_csv([${files.join(', ')}], auto_detect = false, hive_partitioning = false, columns = {${columns.join(', ')}}, ${more})`;
  };
  const firstRow = async (from: string): Promise<unknown[]> =>
    (await (await run.query(`FROM ${from} LIMIT 1`)).toArray())[0] ?? [];

  // The first line sets the number of columns. It is split here, as DuckDB would go by the longest of many.
  const [line] = await firstRow(
    `(FROM ${read(sources.slice(0, 1), 1, "header = false, delim = '\x1F', quote = '', escape = ''")} WHERE trim(c0) <> '')`,
  );
  if (typeof line !== 'string') invalid('The CSV file is empty.');
  const first = splitLine(line, separator, options.quote, options.escape);
  const header = isOn('header');
  const names = header ? headerNames(first) : first.map((_, i) => `_c${i}`);

  const nulls = [...new Set(['', options.nullvalue])].map(stringSql).join(', ');
  const rows = read(
    sources,
    names.length,
    `header = ${String(header)}, ${dialect}, nullstr = [${nulls}], null_padding = true, parallel = false`,
  );
  const whole = `concat(${names.map((_, i) => `c${i}`).join(', ')})`;
  const spansLines = `CASE WHEN regexp_matches(${whole}, '[\\r\\n]') THEN error('A quoted field of the CSV file spans lines. Set its option multiLine.') ELSE true END`;
  // Spark passes over a line of nothing but spaces.
  const isBlank = `(trim(coalesce(c0, '')) = '' AND ${names.length === 1 ? 'true' : `c0 IS NOT NULL AND ${whole} = c0`})`;
  return {
    from: `(FROM ${rows} WHERE NOT ${isBlank}${isOn('multiline') ? '' : ` AND ${spansLines}`})`,
    columns: names.map((name, i) => ({ name, type: STRING, sql: `c${i}` })),
  };
}

function splitLine(line: string, separator: string, quote: string, escape: string): string[] {
  const fields = [''];
  for (let at = 0, isQuoted = false; at < line.length; at++) {
    const character = line[at]!;
    if (isQuoted && character === escape && line[at + 1] === quote) fields[fields.length - 1]! += line[++at]!;
    else if (character === quote && (isQuoted || fields.at(-1) === '')) isQuoted = !isQuoted;
    else if (!isQuoted && line.startsWith(separator, at)) {
      fields.push('');
      at += separator.length - 1;
    } else fields[fields.length - 1]! += character;
  }
  return fields;
}

/** Spark numbers a name that is empty or comes twice. */
function headerNames(fields: readonly string[]): string[] {
  const isTwice = (name: string): boolean =>
    fields.filter((each) => each.toLowerCase() === name.toLowerCase()).length > 1;
  return fields.map((name, i) => (name === '' ? `_c${i}` : isTwice(name) ? `${name}${i}` : name));
}
