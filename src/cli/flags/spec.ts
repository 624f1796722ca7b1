// A flag is plain data, which gives its help text, the option that it sets, and its name in messages.

/** How a flag's text is read. See running/flag-values.ts. */
export type ValueKind =
  | 'whole'
  | 'wholeOrAuto'
  | 'wholeOrUnlimited'
  | 'positive'
  | 'bytes'
  | 'bytesOrAuto'
  | 'character'
  | 'list'
  | 'repeated'
  | 'pairs'
  | 'lastPairs'
  | 'field'
  | 'ttl'
  | 'timestamp'
  | 'times'
  | 'clusteringKey'
  | 'shard'
  | 'conditions'
  | 'selection'
  | 'text'
  | 'file';

export interface Flag {
  readonly name: `--${string}`;
  readonly short?: `-${string}`;
  /**
   * The placeholder for its value in the help. Without one, the flag sets `true`, or `false` if it begins with --no-.
   */
  readonly value?: string;
  readonly help: string;
  /** The path of the option that it sets, such as `batch.rows`. Default: its name in camel case. */
  readonly sets?: string;
  /** How its value is read. Default: as text that is not empty. */
  readonly kind?: ValueKind;
  readonly choices?: readonly string[];
  /** Another flag, without which this one has no effect. */
  readonly needs?: string;
  readonly excludes?: readonly string[];
}

export function optionPath({ name, sets }: Flag): string {
  return (
    sets ?? name.replace(/^--(?:no-)?/, '').replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())
  );
}

/** The same flags for a second use in one command: named with a `prefix`, and setting options below `path`. */
export function nested(flags: readonly Flag[], path: string, prefix?: string): Flag[] {
  const rename = (name: string): Flag['name'] =>
    (prefix ? name.replace(/^--(?:no-)?/, `$&${prefix}-`) : name) as Flag['name'];
  return flags.map((flag) => ({
    ...flag,
    name: rename(flag.name),
    sets: `${path}.${optionPath(flag)}`,
    needs: flag.needs && rename(flag.needs),
    excludes: flag.excludes?.map(rename),
  }));
}
