import { hint } from '../../near-match.js';
import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import { stringSql } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { STRING } from '../typing/sql-type.js';
import { callUdf } from '../typing/udf.js';

// How much of a bad line an error quotes.
const MAX_SHOWN_CHARACTERS = 80;

const WHOLE_LINES = "delim = '\x1F', quote = '', escape = '', parallel = false";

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
  if (stray !== undefined) {
    unsupported(`The CSV option ${stray}`, undefined, hint(stray, Object.keys(DEFAULTS)).trim());
  }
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

  const { quote, escape } = options;
  const lines = (files: readonly string[], header: boolean): string =>
    // Spark passes over a line of nothing but spaces.
    `(SELECT c0 AS line FROM ${read(files, 1, `header = ${String(header)}, ${WHOLE_LINES}`)} WHERE trim(c0) <> '')`;

  // The first line sets the number of columns. It is split here, because DuckDB would use the longest of many lines.
  const [line] = await firstRow(lines(sources.slice(0, 1), false));
  if (typeof line !== 'string') invalid('The CSV file is empty.');
  const first = splitLine(line, separator, quote, escape);
  const header = isOn('header');
  for (const source of header ? sources : []) {
    // DuckDB would take the blank line for the header, and the header for a row.
    const [top] = await firstRow(read([source], 1, `header = false, ${WHOLE_LINES}`));
    if (top === null || (typeof top === 'string' && /^ *$/.test(top))) {
      unsupported(`A blank line above the header of ${source}`);
    }
  }
  const names = header ? headerNames(first) : first.map((_, i) => `_c${i}`);
  const table = (from: string, cell: (i: number) => string): Pick<EngineTable, 'from' | 'columns'> => ({
    from,
    columns: names.map((name, i) => ({
      name,
      type: STRING,
      sql: `nullif(nullif(${cell(i)}, ''), ${stringSql(options.nullvalue)})`,
    })),
  });

  if (isOn('multiline')) {
    // DuckDB would drop an escape that escapes nothing.
    if (escape !== '' && escape !== quote) {
      const rest = `replace(replace(line, ${stringSql(escape + escape)}, ''), ${stringSql(escape + quote)}, '')`;
      const [stray] = await firstRow(
        `(FROM ${lines(sources, false)} WHERE contains(${rest}, ${stringSql(escape)}))`,
      );
      if (stray !== undefined) {
        unsupported(
          `With multiLine, a ${escape} that escapes nothing`,
          undefined,
          `Set the option escape to '"'.`,
        );
      }
    }
    // The read stays parallel, because with parallel = false DuckDB silently drops all that follows an unclosed quote.
    return table(read(sources, names.length, `header = ${String(header)}, ${dialect}`), (i) => `c${i}`);
  }

  const given = [
    { type: STRING, sql: 'line' },
    ...[separator, quote, escape].map((text) => literal(STRING, text)),
  ];
  const split = `CASE WHEN contains(line, ${stringSql(quote)}) THEN ${callUdf('csv', given, { kind: 'array', element: STRING }, splitLine).sql}
    ELSE string_split(line, ${stringSql(separator)}) END`;
  const tooLong = stringSql(
    `A line of the CSV file has more fields than the ${names.length} of the first. Check the option sep. It is: `,
  );
  const fits = `CASE WHEN len(fields) > ${names.length} AND array_to_string(fields[${names.length + 1}:], '') <> '' THEN error(${tooLong} || left(line, ${MAX_SHOWN_CHARACTERS})) ELSE true END`;
  return table(
    `(FROM (SELECT line, ${split} AS fields FROM ${lines(sources, header)}) WHERE ${fits})`,
    (i) => `fields[${i + 1}]`,
  );
}

function splitLine(line: string, separator: string, quote: string, escape: string): string[] {
  const refuse = (problem: string): never =>
    invalid(`A line of the CSV file ${problem} It is: ${line.slice(0, MAX_SHOWN_CHARACTERS)}`);
  const fields: string[] = [];
  for (let at = 0; at <= line.length; at += separator.length) {
    let field = '';
    if (line[at] === quote) {
      for (at++; ; at++) {
        const character =
          line[at] ??
          refuse('has a quote that is not closed. If fields span lines, set the option multiLine.');
        if (character === escape && (line[at + 1] === quote || line[at + 1] === escape)) field += line[++at]!;
        else if (character === quote) break;
        else field += character;
      }
      if (++at < line.length && !line.startsWith(separator, at)) {
        refuse(`has text after a closing quote. If quotes are doubled, set the option escape to '"'.`);
      }
    } else {
      const end = line.indexOf(separator, at);
      field = line.slice(at, end < 0 ? undefined : end);
      at += field.length;
    }
    fields.push(field);
  }
  return fields;
}

/** Spark numbers a name that is empty or comes twice. */
function headerNames(fields: readonly string[]): string[] {
  const isTwice = (name: string): boolean =>
    fields.filter((each) => each.toLowerCase() === name.toLowerCase()).length > 1;
  return fields.map((name, i) => (name === '' ? `_c${i}` : isTwice(name) ? `${name}${i}` : name));
}
