// Chance that a seed repeats.

/** Mulberry32: small, and the same on every machine. */
export function randomFrom(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  const shuffled = (items) => items.map((item) => [next(), item]).sort(([a], [b]) => a - b).map(([, item]) => item);
  return { below, shuffled, chance: (odds) => next() < odds, pick: (items) => items[below(items.length)] };
}

/** A seed that stands for `text`. */
export const hashOf = (text) => [...text].reduce((hash, letter) => (Math.imul(hash, 31) + letter.codePointAt(0)) | 0, 0);
