import { ValueError } from '../../errors.js';
import { type CqlType, formatType, showValue } from '../../protocol/index.js';
import { type Unwrapped, unwrapExtendedJson } from './extended-json.js';
import { type Json, JsonNumber } from './json.js';
import { parseTimeOfDay, parseDateTime } from './date-times.js';
import { NumberInference } from './number-inference.js';
import {
  EXACT_DIGITS,
  hasLeadingZero,
  isPlainUuid,
  plainBoolean,
  plainDate,
  plainDouble,
  plainInteger,
  plainTimestamp,
} from './plain-forms.js';
import { type ColumnSpelling, columnSpelling, type Spelling } from './spelling.js';
import { looseString, type Text, textOf } from './text.js';

/** `mixed` is for JSON values of several shapes, which only their JSON text keeps apart. */
type Shape =
  | 'none'
  | 'boolean'
  | 'number'
  | 'date'
  | 'timestamp'
  | 'time'
  | 'uuid'
  | 'blob'
  | 'text'
  | 'list'
  | 'map'
  | 'mixed';

const STRING_SHAPES = new Set<Shape>(['date', 'timestamp', 'time', 'uuid', 'text']);

/** JSON that is nested deeper is a document, and better kept as one. */
const MAX_DEPTH = 8;
/** Beyond this many days from 1970, a date may not fit its type. */
const MAX_DAYS = 2 ** 31 - 1;
const LONGEST_TIME = 100;

/** The strings that stand for doubles which JSON has no numbers for. */
const NON_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);
const SHORT_INTEGER = /^-?\d{1,15}$/;

/** Common spellings of no value. */
export const NULL_LIKE = /^(?:NA|N\/A|#N\/A|NULL|None|NaT|nil|\\N|-|\.|\?)$/i;
const LONGEST_NULL = 4;

/** Finds the narrowest type that holds all of a field's values unaltered. */
export class TypeInference {
  private shape: Shape = 'none';
  private readonly spelling: ColumnSpelling;
  private numbers: NumberInference | undefined;
  /** The inference for a list's elements or a map's values. */
  private inner: TypeInference | undefined;
  private depth = 0;
  private hasNonFiniteString = false;
  /** The first value that looks like a spelling of null, and the first time that a timestamp cannot keep. */
  private nullLike: string | undefined;
  private fineTime: string | undefined;

  constructor(
    private readonly options: Spelling,
    delimiter?: string,
  ) {
    this.spelling = columnSpelling(options, delimiter);
  }

  /** Adds a CSV field, which must be neither empty nor a spelling of null. */
  addText(text: Text): void {
    if (this.shape === 'text' || this.shape === 'mixed') return;
    if (this.setsAside(text)) return;
    const shape = this.shapeOfField(text);
    if (shape !== this.shape) this.merge(shape, 'text');
  }

  addJson(value: Exclude<Json, null>): void {
    if (this.shape === 'mixed') return;
    if (typeof value === 'string' && NON_FINITE.has(value)) {
      this.hasNonFiniteString = true;
      return;
    }
    if (typeof value === 'string' && value.length <= LONGEST_NULL && this.setsAside(textOf(value))) return;
    const shape = this.shapeOfJson(value);
    if (shape !== this.shape) {
      this.merge(shape, STRING_SHAPES.has(shape) && STRING_SHAPES.has(this.shape) ? 'text' : 'mixed');
    }
  }

  /** Unless every value was seen, the type leaves room for larger ones. */
  type(sawAll: boolean): CqlType {
    return this.nullLike === undefined && this.fineTime === undefined
      ? this.typeOfRest(sawAll)
      : { kind: 'text' };
  }

  /** What the user should know about the type, as the end of a sentence that starts with the column. */
  doubts(sawAll: boolean): string[] {
    const { nullLike, fineTime } = this;
    const otherwise = this.typeOfRest(sawAll);
    const reasons = [
      nullLike && `has ${showValue(nullLike)}. If that means no value, set option "null" to ${nullLike}`,
      fineTime &&
        `has times such as ${showValue(fineTime)}, finer than a timestamp keeps. To cut them, set option "truncateTimes".`,
    ].filter((reason) => reason !== undefined);
    if (otherwise.kind !== 'text' && reasons.length > 0) {
      return reasons.map((reason) => `is text, not ${formatType(otherwise)}, because it ${reason}`);
    }
    return this.shape === 'number' ? this.numbers!.doubts(otherwise) : (this.inner?.doubts(sawAll) ?? []);
  }

  /** Whether the value looks like null. It makes the column text, but what the others would allow is still found out. */
  private setsAside(text: Text): boolean {
    const isCandidate = text.end - text.start <= LONGEST_NULL && Number.isNaN(plainInteger(text));
    if (!isCandidate || !NULL_LIKE.test(looseString(text))) return false;
    this.nullLike ??= looseString(text);
    return true;
  }

  private typeOfRest(sawAll: boolean): CqlType {
    const { shape } = this;
    if (shape === 'number') {
      if (this.hasNonFiniteString) this.numbers!.add('NaN');
      return this.numbers!.type(sawAll);
    }
    if (shape === 'none' || shape === 'mixed' || this.hasNonFiniteString) return { kind: 'text' };
    if (shape !== 'list' && shape !== 'map') return { kind: shape };
    const inner = this.inner!.type(sawAll);
    const frozen = this.depth > 0 && { frozen: true };
    return shape === 'list'
      ? { kind: shape, element: inner, ...frozen }
      : { kind: shape, key: { kind: 'text' }, value: inner, ...frozen };
  }

  private merge(shape: Shape, otherwise: Shape): void {
    const areDateTimes = [shape, this.shape].every((each) => each === 'date' || each === 'timestamp');
    if (this.shape === 'none') this.shape = shape;
    else this.shape = areDateTimes ? 'timestamp' : otherwise;
  }

  private shapeOfField(text: Text): Shape {
    if (this.shape === 'none' || this.shape === 'number') {
      const numbers = (this.numbers ??= new NumberInference(this.spelling.marks.given));
      const integer = plainInteger(text);
      if (!Number.isNaN(integer)) {
        numbers.addInteger(integer);
        return hasLeadingZero(text) ? 'text' : 'number';
      }
      const isShort = text.end - text.start <= EXACT_DIGITS;
      if (isShort && numbers.coversShortFractions && !Number.isNaN(plainDouble(text))) {
        numbers.noteFraction(text);
        return hasLeadingZero(text) ? 'text' : 'number';
      }
      if (numbers.add(looseString(text))) {
        numbers.noteFraction(text);
        return 'number';
      }
    }
    return plainBoolean(text) === undefined ? this.shapeOfString(text) : 'boolean';
  }

  private shapeOfJson(value: Exclude<Json, null>): Shape {
    if (typeof value === 'boolean') return 'boolean';
    if (typeof value === 'string') {
      return this.shape === 'text' || value.length > LONGEST_TIME
        ? 'text'
        : this.shapeOfString(textOf(value));
    }
    if (value instanceof JsonNumber) {
      const numbers = (this.numbers ??= new NumberInference('.'));
      if (SHORT_INTEGER.test(value.text)) numbers.addInteger(Number(value.text));
      else if (!numbers.add(value.text.toLowerCase())) return 'mixed';
      return 'number';
    }
    const wrapped = unwrapExtendedJson(value);
    if (wrapped) return this.shapeOfWrapped(wrapped);
    if (this.depth === MAX_DEPTH) return 'mixed';
    const inner = (this.inner ??= new TypeInference(this.options));
    inner.depth = this.depth + 1;
    for (const each of value.values()) {
      // A collection cannot hold null.
      if (each === null) return 'mixed';
      inner.addJson(each);
    }
    return inner.shape === 'mixed' ? 'mixed' : Array.isArray(value) ? 'list' : 'map';
  }

  private shapeOfWrapped({ kind, value }: Unwrapped): Shape {
    if (!(value instanceof JsonNumber)) {
      return kind === 'timestamp' || kind === 'uuid' || kind === 'blob' ? kind : 'text';
    }
    const shape = this.shapeOfJson(value);
    this.numbers!.widenTo(kind);
    return shape;
  }

  private shapeOfString(text: Text): Shape {
    if (!Number.isNaN(plainTimestamp(text, this.spelling))) return 'timestamp';
    if (!Number.isNaN(plainDate(text, this.spelling))) return 'date';
    if (isPlainUuid(text)) return 'uuid';
    try {
      return this.shapeOfTime(looseString(text));
    } catch (error) {
      if (error instanceof ValueError) return 'text';
      throw error;
    }
  }

  private shapeOfTime(string: string): Shape {
    // Digits alone are more likely to be a code than a date.
    const hasPattern = this.spelling.datePattern?.rewrite(string) !== undefined;
    if (!hasPattern && /^\d*$/.test(string)) return 'text';
    if (!hasPattern && /^\d\d?:/.test(string)) {
      parseTimeOfDay(string);
      return 'time';
    }
    const { days, nanos, offset } = parseDateTime(string, this.spelling);
    if (this.spelling.order.isContested || Math.abs(days) > MAX_DAYS) return 'text';
    if ((nanos ?? 0) % 1e6 !== 0 && !this.spelling.truncatesTimes) this.fineTime ??= string;
    return nanos === undefined && offset === undefined ? 'date' : 'timestamp';
  }
}
