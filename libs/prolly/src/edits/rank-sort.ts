/**
 * A stable merge sort of `items` by `ranks`, which asks `breakTie` only about equal ranks. Ranks move with their
 * items, so it reads memory in sequence; the built-in sort would fetch two scattered keys for every comparison.
 * Both arrays are used as scratch space.
 */
export function sortByRank(
  items: Uint32Array,
  ranks: Float64Array,
  breakTie: (a: number, b: number) => number,
): Uint32Array {
  const { length } = items;
  let [from, fromRanks] = [items, ranks];
  let to: Uint32Array = new Uint32Array(length);
  let toRanks: Float64Array = new Float64Array(length);
  const inOrder = (a: number, b: number): boolean =>
    fromRanks[a] < fromRanks[b] || (fromRanks[a] === fromRanks[b] && breakTie(from[a], from[b]) <= 0);

  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(start + width, length);
      const end = Math.min(middle + width, length);
      const sorted = middle === end || (width > 2 && inOrder(middle - 1, middle));
      for (let left = start, right = middle, at = start; at < end; at++) {
        const next = left < middle && (sorted || right === end || inOrder(left, right)) ? left++ : right++;
        to[at] = from[next];
        toRanks[at] = fromRanks[next];
      }
    }
    [from, fromRanks, to, toRanks] = [to, toRanks, from, fromRanks];
  }
  return from;
}
