import { formatDuration, type ResultChunk } from '../../duckdb/index.js';
import type { ResultColumn } from '../../mapping/index.js';
import { type CqlType, type Duration, innerTypes } from '../../protocol/index.js';

const PIECE_LENGTH = 1 << 16;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:E[+-]?\d+)?$/i;

/** Turns a lossless value of the engine into JSON. */
type Spell = (value: unknown) => string;

const quote: Spell = (value) => JSON.stringify(value);

/** A float has the digits of the double that equals it, which are exact in a column of either type. */
function spellFloat(value: unknown): string {
  if (!Number.isFinite(value)) return `"${String(value)}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

/** In our own files these are text, which may also stand for EMPTY. */
function spellNumeral(value: unknown): string {
  const text = String(value);
  return JSON_NUMBER.test(text) ? text : quote(text);
}

function spellObject(names: readonly string[], fields: readonly Spell[]): Spell {
  const keys = names.map((name) => `${quote(name)}:`);
  return (values) => `{${(values as unknown[]).map((value, i) => keys[i]! + fields[i]!(value)).join()}}`;
}

function spellPresent(type: CqlType, inner: readonly Spell[]): Spell {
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
      return spellFloat;
    case 'decimal':
    case 'varint':
      return spellNumeral;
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
      return spellObject(
        type.fields.map(({ name }) => name),
        inner,
      );
    case 'map': {
      const spellEntry = ([key, value]: unknown[]): string => {
        const json = inner[0]!(key);
        return `${json.startsWith('"') ? json : quote(json)}:${inner[1]!(value)}`;
      };
      return (entries) => `{${(entries as unknown[][]).map(spellEntry).join()}}`;
    }
    default:
      return quote;
  }
}

/** Spells chunks as JSON Lines, in pieces that end with a line. */
export class LineSpeller {
  private readonly keys: readonly string[];
  private readonly spellers: readonly Spell[];

  /** `isUtc` says, for each scalar in the columns' types in turn, whether its timestamps lack a `Z` that is due. */
  constructor(columns: readonly ResultColumn[], isUtc: readonly boolean[]) {
    let leaves = 0;
    const spellerFor = (type: CqlType): Spell => {
      const inner = innerTypes(type).map(spellerFor);
      const addsZone = inner.length === 0 && isUtc[leaves++] && type.kind === 'timestamp';
      const spell: Spell = addsZone ? (value) => `"${String(value)}Z"` : spellPresent(type, inner);
      return (value) => (value === null ? 'null' : spell(value));
    };
    this.keys = columns.map(({ name }, i) => `${i === 0 ? '{' : ','}${quote(name)}:`);
    this.spellers = columns.map(({ type }) => spellerFor(type));
  }

  *spell({ rowCount, columns }: ResultChunk): Generator<Buffer, void> {
    const { keys, spellers } = this;
    let text = '';
    for (let row = 0; row < rowCount; row++) {
      for (let i = 0; i < keys.length; i++) text += keys[i]! + spellers[i]!(columns[i]![row]);
      text += '}\n';
      if (text.length < PIECE_LENGTH && row < rowCount - 1) continue;
      yield Buffer.from(text);
      text = '';
    }
  }
}
