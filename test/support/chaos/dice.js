import { createHash } from 'node:crypto';

/**
 * A seeded random generator. Its choices depend only on `names`, so generators that share a seed do not affect
 * each other.
 */
export function dice(...names) {
  let calls = 0;
  const fraction = () => createHash('sha1').update(`${names}:${calls++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit) => Math.floor(fraction() * limit);
  return {
    below,
    chance: (probability) => fraction() < probability,
    pick: (...choices) => choices[below(choices.length)],
  };
}
