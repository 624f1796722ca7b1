import { formatDuration, type ResultChunk } from '../../duckdb/index.js';
import type { ResultColumn } from '../../mapping/index.js';
import { type CqlType, type Duration, innerTypes } from '../../protocol/index.js';

const PIECE_LENGTH = 1 << 16;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:E[+-]?\d+)?$/i;

/** Turns a lossless value of the engine into JSON. */
export type Formatter = (value: unknown) => string;

const quote: Formatter = (value) => JSON.stringify(value);

/** A float is written with the digits of the equal double, which load exactly into a column of either type. */
function formatFloat(value: unknown): string {
  if (!Number.isFinite(value)) return `"${String(value)}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

/** Formats a decimal or a varint. Our own files store these as text, which may also be the text for EMPTY. */
function formatNumeral(value: unknown): string {
  const text = String(value);
  return JSON_NUMBER.test(text) ? text : quote(text);
}

function objectFormatter(names: readonly string[], fields: readonly Formatter[]): Formatter {
  const keys = names.map((name) => `${quote(name)}:`);
  return (values) => `{${(values as unknown[]).map((value, i) => keys[i]! + fields[i]!(value)).join()}}`;
}

function nonNullFormatter(type: CqlType, inner: readonly Formatter[]): Formatter {
  switch (type.kind) {
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'counter':
      return String;
    case 'float':
    case 'double':
      return formatFloat;
    case 'decimal':
    case 'varint':
      return formatNumeral;
    case 'blob':
    case 'custom':
      return (value) => `"0x${(value as Buffer).toString('hex')}"`;
    case 'duration':
      return (value) => quote(typeof value === 'string' ? value : formatDuration(value as Duration));
    case 'list':
    case 'set':
    case 'vector':
      return (values) => `[${(values as unknown[]).map(inner[0]!).join()}]`;
    case 'tuple':
      return (values) => `[${(values as unknown[]).map((value, i) => inner[i]!(value)).join()}]`;
    case 'udt':
      return objectFormatter(
        type.fields.map(({ name }) => name),
        inner,
      );
    case 'map': {
      const formatEntry = ([key, value]: unknown[]): string => {
        const json = inner[0]!(key);
        return `${json.startsWith('"') ? json : quote(json)}:${inner[1]!(value)}`;
      };
      return (entries) => `{${(entries as unknown[][]).map(formatEntry).join()}}`;
    }
    default:
      return quote;
  }
}

/** `isUtc` says, for each scalar in the columns' types in turn, whether its timestamps need a `Z` added. */
export function columnFormatters(
  columns: readonly ResultColumn[],
  isUtc: readonly boolean[],
): { readonly format: Formatter; readonly addsZone: boolean }[] {
  let leaves = 0;
  const formatterFor = (type: CqlType): { format: Formatter; addsZone: boolean } => {
    const inner = innerTypes(type).map((each) => formatterFor(each).format);
    const addsZone = inner.length === 0 && Boolean(isUtc[leaves++]) && type.kind === 'timestamp';
    const format: Formatter = addsZone ? (value) => `"${String(value)}Z"` : nonNullFormatter(type, inner);
    return { format: (value) => (value === null ? 'null' : format(value)), addsZone };
  };
  return columns.map(({ type }) => formatterFor(type));
}

/** Formats chunks as JSON Lines, in pieces that end at a line end. */
export class JsonLinesFormatter {
  private readonly keys: readonly string[];
  private readonly formatters: readonly Formatter[];

  constructor(columns: readonly ResultColumn[], isUtc: readonly boolean[]) {
    this.keys = columns.map(({ name }, i) => `${i === 0 ? '{' : ','}${quote(name)}:`);
    this.formatters = columnFormatters(columns, isUtc).map(({ format }) => format);
  }

  *format({ rowCount, columns }: ResultChunk): Generator<Buffer, void> {
    const { keys, formatters } = this;
    let text = '';
    for (let row = 0; row < rowCount; row++) {
      for (let i = 0; i < keys.length; i++) text += keys[i]! + formatters[i]!(columns[i]![row]);
      text += '}\n';
      if (text.length < PIECE_LENGTH && row < rowCount - 1) continue;
      yield Buffer.from(text);
      text = '';
    }
  }
}
