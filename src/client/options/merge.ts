export type Options = Readonly<Record<string, unknown>>;

/** These options are objects whose fields are merged one by one. */
const GROUPS = ['batch', 'rate'];

/** Later levels win. `undefined` sets nothing. */
export function merge(...levels: (object | undefined)[]): Options {
  const merged: Record<string, unknown> = {};
  for (const [key, value] of levels.flatMap((level) => Object.entries<unknown>({ ...level }))) {
    if (value !== undefined) {
      merged[key] = GROUPS.includes(key)
        ? merge(merged[key] as Options | undefined, value as Options)
        : value;
    }
  }
  return merged;
}
