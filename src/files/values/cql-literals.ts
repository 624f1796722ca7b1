// Collections, tuples and user types as CQL spells them, and as cqlsh prints them, which is not quite the same:
// it leaves dates and times bare, prints a null field as nothing, and escapes with backslashes.
import { type CqlType, refuse, type UserType } from '../../protocol/index.js';
import { isJsonNumber, type Json, JsonNumber } from './json.js';
import { findName } from './names.js';

const ESCAPE = /\\(?:[\\nrt]|x[\da-f]{2})/g;
const ESCAPED: Record<string, string> = { '\\\\': '\\', '\\n': '\n', '\\r': '\r', '\\t': '\t' };

/** How cqlsh prints a null in a tuple, in quotes if the type has them. */
const PYTHON_NULL = 'None';

/** Python puts text in double quotes if it has an apostrophe. With a backslash, that text would need its escapes. */
const PYTHON_STRING = /"[^"'\\]*'[^"\\]*"/y;

const CLOSERS: Record<string, string> = { '[': ']', '{': '}', '(': ')' };
const BARE_VALUE = /[^,\]})]*/y;
const BARE_KEY = /[^,\]}):]*/y;
/** A time that is a map's key. It contains colons, so only a colon followed by a space ends it. */
const BARE_CLOCK_KEY = /[^,\]})]{0,64}?(?=: )/y;

/** Undoes what cqlsh does to backslashes and control characters before it writes CSV. */
export function unescapeCqlsh(text: string): string {
  return text.replace(
    ESCAPE,
    (escape) => ESCAPED[escape] ?? String.fromCharCode(parseInt(escape.slice(2), 16)),
  );
}

/** A map is returned as an array of pairs, since its keys can be of any type. `nulls` are further words for null. */
export function parseLiteral(
  text: string,
  type: CqlType,
  isCqlsh: boolean,
  nulls: readonly string[] = [],
): Json {
  return new LiteralParser(text, isCqlsh, nulls).document(type);
}

/** cqlsh prints a field's name after Python's driver has changed it into a valid identifier. */
function isSanitizedName(printed: string, name: string, position: number): boolean {
  const core = (text: string): string => text.replace(/[^a-z\d]/gi, '');
  return printed === `field_${position}_` || core(printed) === core(name);
}

class LiteralParser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly isCqlsh: boolean,
    private readonly nulls: readonly string[],
  ) {}

  document(type: CqlType): Json {
    const value = this.value(type);
    if (value === null || this.peek() !== '') this.expected(value === null ? 'a bracket' : 'the end');
    return value;
  }

  private value(type: CqlType, bare = BARE_VALUE): Json {
    if (!(this.peek() in CLOSERS)) return this.scalar(type, bare);
    switch (type.kind) {
      case 'list':
      case 'set':
      case 'vector':
        return this.items('[{(', () => this.value(type.element));
      case 'tuple':
        return this.items('([', (i) => this.value(type.elements[i] ?? this.expected('no more elements')));
      case 'map':
        return this.items('{', () => this.entry(type.key, type.value));
      case 'udt':
        return this.fields(type);
      default:
        return this.expected(`a value of type ${type.kind}`);
    }
  }

  private items<Item>(openers: string, read: (position: number) => Item): Item[] {
    const opener = this.peek();
    if (!openers.includes(opener)) this.expected(`"${openers[0]!}"`);
    this.at++;
    const closer = CLOSERS[opener]!;
    const items: Item[] = [];
    if (this.take(closer)) return items;
    do items.push(read(items.length));
    while (this.take(','));
    return this.take(closer) ? items : this.expected(`"," or "${closer}"`);
  }

  private entry(keyType: CqlType, valueType: CqlType): Json {
    const key = this.value(keyType, keyType.kind === 'time' ? BARE_CLOCK_KEY : BARE_KEY);
    if (!this.take(':')) this.expected('":"');
    return [key, this.value(valueType)];
  }

  private fields({ name: typeName, fields }: UserType): Json {
    const values = new Map<string, Json>();
    this.items('{', (position) => {
      const quote = this.peek();
      const name = quote === '"' || quote === "'" ? this.quoted(quote) : this.bare(BARE_KEY);
      const inPlace = this.isCqlsh ? fields[position] : undefined;
      const field =
        fields.find((each) => each.name === name) ??
        (inPlace && isSanitizedName(name, inPlace.name, position) ? inPlace : undefined) ??
        fields.find((each) => each.name === name.toLowerCase()) ??
        findField(name, fields) ??
        refuse(this.text, `has a field "${name}", which type ${typeName} has not.`);
      if (values.has(field.name)) refuse(this.text, `has field "${name}" twice.`);
      if (!this.take(':')) this.expected('":"');
      values.set(field.name, this.value(field.type));
    });
    return values;
  }

  private scalar({ kind }: CqlType, bare: RegExp): Json {
    const isText = kind === 'text' || kind === 'ascii';
    if (this.peek() === "'") {
      const string = this.unescape(this.quoted("'"));
      return !isText && string === PYTHON_NULL ? null : string;
    }
    PYTHON_STRING.lastIndex = this.at;
    if (isText && !this.isCqlsh && PYTHON_STRING.test(this.text)) return this.quoted('"');
    const { at } = this;
    const word = this.bare(bare);
    if (word === '' ? this.isCqlsh : word === PYTHON_NULL || word.toLowerCase() === 'null') return null;
    if (this.nulls.includes(word)) return null;
    if (word === '' || isText) {
      this.at = at;
      this.expected(word === '' ? 'a value' : 'text in single quotes');
    }
    return isJsonNumber(word) ? new JsonNumber(word) : word;
  }

  private unescape(string: string): string {
    const plain = unescapeCqlsh(string);
    if (this.isCqlsh || plain === string) return plain;
    return refuse(
      this.text,
      'has a backslash that cqlsh would mean as an escape, and CQL would not. Write it as JSON, or see option "dialect".',
    );
  }

  private quoted(quote: string): string {
    const { text, at } = this;
    let end = text.indexOf(quote, at + 1);
    while (end >= 0 && text[end + 1] === quote) end = text.indexOf(quote, end + 2);
    if (end < 0) this.expected('a quote that is closed');
    this.at = end + 1;
    return text.slice(at + 1, end).replaceAll(quote + quote, quote);
  }

  private bare(form: RegExp): string {
    form.lastIndex = this.at;
    const word = form.exec(this.text)?.[0] ?? '';
    this.at += word.length;
    return word.trim();
  }

  private peek(): string {
    while (this.text.charCodeAt(this.at) <= 32) this.at++;
    return this.text.charAt(this.at);
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expected(what: string): never {
    return refuse(
      this.text,
      `is not a CQL literal of the column's type: expected ${what} at character ${this.at + 1}.`,
    );
  }
}

function findField(name: string, fields: UserType['fields']): UserType['fields'][number] | undefined {
  const names = fields.map((each) => each.name);
  const found = findName(name, names);
  return fields.find((each) => each.name === found);
}
