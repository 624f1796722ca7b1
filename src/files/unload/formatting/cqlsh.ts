// CSV for cqlsh's COPY FROM. A backslash escapes a quote or itself, and collections are CQL literals.
import { ValueError } from '../../../errors.js';
import { ByteWriter, type CqlType, innerTypes, quoteText, splitElements } from '../../../protocol/index.js';
import type { CsvStyle } from '../file-style.js';
import { isComposite } from './json.js';
import { writeInt64 } from './numbers.js';
import { type Formatter, isText, scalarFormatter } from './scalars.js';

const QUOTED_KINDS = new Set<CqlType['kind']>(['text', 'ascii', 'date', 'time', 'inet']);

type Spell = (bytes: Buffer) => string;

export class CqlshFieldFormat {
  readonly null: Buffer;

  constructor(private readonly style: CsvStyle) {
    this.null = Buffer.from(style.null.replaceAll('\\', '\\\\'));
  }

  formatterFor(type: CqlType, column: string): Formatter {
    const spell = this.nonNull(this.speller(type, column), column);
    const { delimiter } = this.style;
    return (out, bytes, start, end) => {
      const text = spell(bytes.subarray(start, end));
      const escaped = text.replace(/["\\]/g, '\\$&');
      out.utf8(text === '' || text.includes(delimiter) || /[\r\n]/.test(text) ? `"${escaped}"` : escaped);
    };
  }

  /** cqlsh takes the spelling of null for null in quotes too. */
  private nonNull(spell: Spell, column: string): Spell {
    return (bytes) => {
      const text = spell(bytes);
      if (text !== this.style.null) return text;
      const value = text === '' ? 'empty text' : JSON.stringify(text);
      throw new ValueError(
        `Column "${column}" has ${value}, which cqlsh would take for null. Choose another spelling with option "null".`,
      );
    };
  }

  private speller(type: CqlType, column: string): Spell {
    const refuse = (what: string): never => {
      throw new ValueError(`Column "${column}" has ${what}, which cqlsh cannot read.`);
    };
    const spell = isComposite(type) ? this.literal(type, column, refuse) : scalarSpeller(type);
    const mayBeEmpty = isText(type) || type.kind === 'blob';
    return (bytes) => (bytes.length > 0 || mayBeEmpty ? spell(bytes) : refuse('a value of no bytes'));
  }

  private literal(type: CqlType, column: string, refuse: (what: string) => never): Spell {
    const inner = innerTypes(type).map((each, i): Spell => {
      const plain = this.speller(each, column);
      const isNullable = type.kind === 'udt' || (type.kind === 'map' && i === 1);
      const spell = isNullable ? this.nonNull(plain, column) : plain;
      return QUOTED_KINDS.has(each.kind) ? (bytes) => quoteText(spell(bytes)) : spell;
    });
    return (bytes) => {
      const parts = splitElements(type, bytes);
      if (type.kind === 'udt') {
        const fields = type.fields.flatMap(({ name }, i) =>
          parts[i] ? `${/^\w+$/.test(name) ? name : quoteText(name)}: ${inner[i]!(parts[i])}` : [],
        );
        return `{${fields.join(', ')}}`;
      }
      const items = parts.map((part, i) =>
        part ? inner[i % inner.length]!(part) : refuse('a null in a tuple'),
      );
      if (type.kind === 'map') {
        return `{${items.map((item, i) => (i === 0 ? '' : i % 2 === 1 ? ': ' : ', ') + item).join('')}}`;
      }
      const [open, close] = type.kind === 'set' ? '{}' : type.kind === 'tuple' ? '()' : '[]';
      return open! + items.join(', ') + close!;
    };
  }
}

/** cqlsh reads a timestamp's text by way of a float, and can lose a millisecond. It reads a count exactly. */
function scalarSpeller(type: CqlType): Spell {
  const format: Formatter = type.kind === 'timestamp' ? writeInt64 : scalarFormatter(type);
  const out = new ByteWriter();
  return (bytes) => {
    out.reset();
    format(out, bytes, 0, bytes.length);
    return out.written().toString();
  };
}
