import { createHash } from 'node:crypto';

/** Random choices that depend only on `names`, so that one use of a seed does not shift another. */
export function dice(...names) {
  let throws = 0;
  const fraction = () => createHash('sha1').update(`${names}:${throws++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit) => Math.floor(fraction() * limit);
  return {
    below,
    chance: (probability) => fraction() < probability,
    pick: (...choices) => choices[below(choices.length)],
  };
}
