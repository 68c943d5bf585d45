const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
/** Below this many items, counting digits costs more than comparing. */
const MIN_RADIX_ITEMS = 256;

/**
 * Sorts `items` by `ranks`, and those of equal rank by `breakTie`; it is stable. Ranks are sorted by radix, without
 * a comparison or a look at the keys, which lie scattered in memory. Both arrays are used as scratch space.
 */
export function sortByRank(
  items: Uint32Array,
  ranks: Float64Array,
  breakTie: (a: number, b: number) => number,
): Uint32Array {
  if (items.length < MIN_RADIX_ITEMS) return items.sort(breakTie);
  const [sorted, words] = radixSort(items, sortableWords(ranks));
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    let inOrder = true;
    for (
      ;
      end < sorted.length && words[2 * end] === words[2 * start] && words[2 * end + 1] === words[2 * start + 1];
      end++
    ) {
      inOrder &&= breakTie(sorted[end - 1], sorted[end]) <= 0;
    }
    if (!inOrder) sorted.set(Array.from(sorted.subarray(start, end)).sort(breakTie), start);
  }
  return sorted;
}

/** Rewrites each double as a low and a high word which, read as one unsigned number, order as the doubles do. */
function sortableWords(ranks: Float64Array): Int32Array {
  const words = new Int32Array(ranks.buffer, ranks.byteOffset, 2 * ranks.length);
  for (let i = 0; i < ranks.length; i++) {
    // Adding zero turns -0 into 0.
    ranks[i] += 0;
    const negative = words[2 * i + 1] >> 31;
    words[2 * i] ^= negative;
    words[2 * i + 1] ^= negative | (1 << 31);
  }
  return words;
}

function radixSort(items: Uint32Array, words: Int32Array): [Uint32Array, Int32Array] {
  const { length } = items;
  let [from, fromWords] = [items, words];
  let to: Uint32Array = new Uint32Array(length);
  let toWords: Int32Array = new Int32Array(2 * length);
  const places = new Uint32Array(DIGITS);
  for (const half of [0, 1]) {
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      places.fill(0);
      for (let i = 0; i < length; i++) places[(fromWords[2 * i + half] >>> shift) & (DIGITS - 1)]++;
      if (places.includes(length)) continue;
      for (let digit = 0, place = 0; digit < DIGITS; digit++) {
        place += places[digit];
        places[digit] = place - places[digit];
      }
      for (let i = 0; i < length; i++) {
        const at = places[(fromWords[2 * i + half] >>> shift) & (DIGITS - 1)]++;
        to[at] = from[i];
        toWords[2 * at] = fromWords[2 * i];
        toWords[2 * at + 1] = fromWords[2 * i + 1];
      }
      [from, fromWords, to, toWords] = [to, toWords, from, fromWords];
    }
  }
  return [from, fromWords];
}
