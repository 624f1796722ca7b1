// The settings that can be given at any level, from openSql down to one call.
import {
  type Check,
  checks,
  type Configurable,
  OPTION_GROUPS,
  type ConnectOptions,
  translateConf,
} from '../../client/index.js';
import { ArgumentError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { timestampMicros, ttlSeconds } from '../../writer/index.js';
import { unsupported } from '../sql-error.js';

export interface SqlSettings {
  /** With false, Cassandra is asked for whole tables. */
  readonly pushdown?: boolean;
  /** Whether a join on a whole partition key looks up each key. Default: 'auto'. */
  readonly directJoinSetting?: 'auto' | 'on' | 'off';
  /** 'auto' looks up keys if that costs less than this share of a scan. Default: 0.9. */
  readonly directJoinSizeRatio?: number;
  /** The most that a statement may keep in temporary files. Default: 16 GiB. */
  readonly spillBytes?: number;
  /** Lets INSERT OVERWRITE and REPLACE TABLE remove a table's rows. In `conf`, it is `confirm.truncate`. */
  readonly confirmTruncate?: boolean;
  /** Seconds, or the name of a column of the inserted rows. */
  readonly ttl?: number | string;
  /** A Date, microseconds, or the name of a column of the inserted rows. */
  readonly writetime?: Date | bigint | string;
}

export type Defaults = Pick<ConnectOptions, 'read' | 'write'>;

/**
 * The settings given at one level, such as openSql, a catalog or a call. Keys are in their canonical spelling,
 * and values have been checked.
 */
export interface Level extends Defaults {
  readonly conf: ReadonlyMap<string, string>;
}

export interface Settings {
  readonly pushdown: boolean;
  readonly directJoinSetting: 'auto' | 'on' | 'off';
  readonly directJoinSizeRatio: number;
  readonly spillBytes: number;
  readonly confirmTruncate: boolean;
  readonly ttl: number | string | undefined;
  readonly writetime: bigint | string | undefined;
}

const { flag, must, nameOr, oneOf, parsedBy, shape, mustWithoutEcho, whole } = checks;

const checkConfValue = mustWithoutEcho('a string, a number or a boolean', (value) =>
  ['string', 'number', 'bigint', 'boolean'].includes(typeof value),
);

export const SETTING_CHECKS = {
  pushdown: flag,
  directJoinSetting: oneOf(['auto', 'on', 'off']),
  directJoinSizeRatio: must('a number', Number.isFinite),
  spillBytes: whole(0),
  confirmTruncate: flag,
  ttl: nameOr(must('seconds or the name of a column', (value) => typeof value === 'number')),
  writetime: nameOr(parsedBy(timestampMicros)),
  conf: OPTION_GROUPS.conf,
};

export const DEFAULTS_CHECKS = { read: shape(OPTION_GROUPS.reading), write: shape(OPTION_GROUPS.writing) };

const asFlag = (text: string): unknown =>
  /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text;
const isNumeral = (text: string): boolean => /^[+-]?[\d.]+$/.test(text);

const KEYS: Readonly<
  Record<string, readonly [read: (text: string) => unknown, check: Check, fallback?: string]>
> = {
  pushdown: [asFlag, flag, 'true'],
  directJoinSetting: [(text) => text.toLowerCase(), SETTING_CHECKS.directJoinSetting, 'auto'],
  directJoinSizeRatio: [
    (text) => (Number.isNaN(parseFloat(text)) ? text : Number(text)),
    SETTING_CHECKS.directJoinSizeRatio,
    '0.9',
  ],
  spillBytes: [
    (text) => (isNumeral(text) ? Number(text) : text),
    SETTING_CHECKS.spillBytes,
    String(16 * 2 ** 30),
  ],
  'confirm.truncate': [asFlag, flag, 'false'],
  ttl: [(text) => (isNumeral(text) ? Number(text) : text), nameOr(parsedBy(ttlSeconds))],
  writetime: [(text) => (/^[+-]?\d+$/.test(text) ? BigInt(text) : text), SETTING_CHECKS.writetime],
};

/**
 * Settings that change results, of which only Spark's default is implemented. The first value is that default,
 * and the others are its synonyms.
 */
const FIXED_SETTINGS = new Map([
  ['spark.sql.ansi.enabled', ['false']],
  ['spark.sql.caseSensitive', ['false']],
  ['spark.sql.session.timeZone', ['UTC', 'Etc/UTC', 'GMT', 'Z', '+00:00']],
  ['spark.sql.storeAssignmentPolicy', ['ANSI']],
  ['spark.sql.mapKeyDedupPolicy', ['EXCEPTION']],
  ['spark.sql.timestampType', ['TIMESTAMP_LTZ']],
  ['spark.sql.decimalOperations.allowPrecisionLoss', ['true']],
  ['spark.sql.parser.escapedStringLiterals', ['false']],
  ['spark.sql.legacy.sizeOfNull', ['true']],
  ['spark.sql.legacy.timeParserPolicy', ['EXCEPTION']],
]);

// These keys are accepted and ignored, as they only tune Spark's own engine.
const IGNORED_KEYS = /^spark\.sql\.(shuffle\.partitions|autoBroadcastJoinThreshold|adaptive\.[\w.]+)$/;

export const isCassandraKey = (key: string): boolean => key.startsWith('spark.cassandra.');
export const isConnectionKey = (key: string): boolean =>
  /^spark\.cassandra\.(connection|auth|read)\./.test(key);
export const isCatalogKey = (key: string): boolean =>
  /^spark\.sql\.(catalog\.|defaultCatalog$|extensions$)/.test(key);

export function entriesOf(conf: Configurable['conf'] = {}): [string, string][] {
  const entries: [string, unknown][] =
    conf instanceof Map ? [...(conf as Map<string, unknown>)] : Object.entries(conf);
  for (const [key, value] of entries) checkConfValue(value, `conf.${key}`);
  return entries.map(([key, value]) => [key, String(value)]);
}

/** The canonical spelling of a key. It throws if no level can hold that key. */
export function settingKey(given: string): string {
  if (isConnectionKey(given) || isCatalogKey(given)) {
    const advice = given === 'spark.sql.defaultCatalog' ? ' USE changes the current catalog.' : '';
    throw new ArgumentError(`"${given}" can be given only to openSql().${advice}`);
  }
  if (isCassandraKey(given) || IGNORED_KEYS.test(given)) return given;
  const known = [...Object.keys(KEYS), ...FIXED_SETTINGS.keys()];
  const key = known.find((each) => each.toLowerCase() === given.toLowerCase());
  if (key === undefined) {
    throw new ArgumentError(
      `There is no setting "${given}".${hint(given, [...known, 'spark.sql.defaultCatalog', 'spark.sql.extensions'])}`,
    );
  }
  return key;
}

export function checkedSetting([given, value]: readonly [string, string]): [string, string] {
  const key = settingKey(given);
  if (isCassandraKey(key)) translateConf({ [key]: value });
  const [read, check] = KEYS[key] ?? [];
  check?.(read!(value), key);
  const allowed = FIXED_SETTINGS.get(key);
  if (allowed && !allowed.some((each) => each.toLowerCase() === value.toLowerCase())) {
    unsupported(`${key}=${value}`, undefined, `It is always ${allowed[0]!}.`);
  }
  return [key, value];
}

export function defaultValue(key: string): string | undefined {
  return KEYS[key]?.[2] ?? FIXED_SETTINGS.get(key)?.[0];
}

/** Within one level, an option takes precedence over `conf`. */
export function levelOf(
  options: SqlSettings & Defaults,
  conf: readonly (readonly [string, string])[],
): Level {
  const {
    pushdown,
    directJoinSetting,
    directJoinSizeRatio,
    spillBytes,
    confirmTruncate,
    ttl,
    writetime,
    read,
    write,
  } = options;
  const named = Object.entries({
    pushdown: pushdown ?? read?.pushdown,
    directJoinSetting,
    directJoinSizeRatio,
    spillBytes,
    'confirm.truncate': confirmTruncate,
    ttl,
    writetime: writetime instanceof Date ? timestampMicros(writetime) : writetime,
  }).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)] as const]));
  return { conf: new Map([...conf, ...named].map(checkedSetting)), read, write };
}

/** Merges the levels' `conf`. A later level takes precedence. */
export function mergedConf(levels: readonly Level[]): Map<string, string> {
  const merged = new Map<string, string>();
  for (const { conf, write } of levels) {
    // The writer has its own options for the TTL and the write time, which override these settings from an
    // earlier level.
    if (write?.ttl !== undefined || conf.has('spark.cassandra.output.ttl')) merged.delete('ttl');
    if (write?.timestamp !== undefined || conf.has('spark.cassandra.output.timestamp')) {
      merged.delete('writetime');
    }
    for (const [key, value] of conf) {
      // Some keys have two spellings, of which the later in the map counts, so an overridden key moves to the end.
      merged.delete(key);
      merged.set(key, value);
    }
  }
  return merged;
}

export function settingsOf(levels: readonly Level[]): Settings {
  const conf = mergedConf(levels);
  const values = Object.entries(KEYS).map(([key, [read, , fallback]]) => {
    const text = conf.get(key) ?? fallback;
    return [
      key === 'confirm.truncate' ? 'confirmTruncate' : key,
      text === undefined ? undefined : read(text),
    ];
  });
  return Object.fromEntries(values) as Settings;
}
