import type { ChunkWriter } from '@rowhouse/chunks';
import type { IndexCodec } from '@rowhouse/history';
import type { Bound, KeyRange as TreeRange, TupleDescriptor } from '@rowhouse/prolly';
import type { KeyRange } from '@rowhouse/sql';
import type { Value } from '@rowhouse/values';

export const WHOLE_TREE: readonly TreeRange[] = [{}];

export function treeRange(key: TupleDescriptor, range: KeyRange, store: ChunkWriter): TreeRange {
  const bound = (values: readonly Value[], inclusive: boolean): Bound | undefined =>
    values.length > 0 ? key.bound(values, inclusive, store) : undefined;
  const low = bound(range.low, range.lowInclusive);
  const isPoint = range.low === range.high && range.lowInclusive === range.highInclusive;
  return { low, high: isPoint ? low : bound(range.high, range.highInclusive) };
}

/** Whether cutting this value keeps it in the place of every value that equals it. Only ASCII bytes are characters. */
function cutsCleanly(value: Value): boolean {
  return typeof value !== 'string' || /^\p{ASCII}*$/u.test(value);
}

/**
 * Ranges of a prefix index that hold at least the wanted rows. Its keys end after so many bytes, even inside a
 * character, so bounds on a cut column are trusted only where they are a single point under a byte-wise order.
 */
export function widenedRanges(codec: IndexCodec, ranges: readonly KeyRange[], store: ChunkWriter): TreeRange[] {
  const firstCut = codec.wholeColumns.indexOf(-1);
  const collation = codec.key.fields[firstCut].collation;
  const bytewise = collation === undefined || collation.endsWith('_bin');
  const widened: { low: Bound | undefined; high: Bound | undefined }[] = [];
  for (const range of ranges) {
    const [low, high] = [range.low[firstCut], range.high[firstCut]];
    const usable = low !== undefined && low === high && (low === null || (bytewise && cutsCleanly(low)));
    const shorten = (values: readonly Value[]) =>
      values.slice(0, firstCut + (usable ? 1 : 0)).map((value, field) => codec.cut(value, field));
    const next = treeRange(
      codec.key,
      {
        low: shorten(range.low),
        lowInclusive: range.lowInclusive || range.low.length > firstCut,
        high: shorten(range.high),
        highInclusive: range.highInclusive || range.high.length > firstCut,
      },
      store,
    );
    // Widening can make neighbours overlap, and no row may come twice.
    const last = widened.at(-1);
    if (!last || !overlaps(last.high, next.low, store)) widened.push({ low: next.low, high: next.high });
    else return WHOLE_TREE.slice();
  }
  return widened;
}

function overlaps(high: Bound | undefined, low: Bound | undefined, store: ChunkWriter): boolean {
  if (!high || !low) return true;
  // Each bound's order looks at its own number of fields, so both must agree that there is a gap.
  return [high.order, low.order].some(
    (order) => order(high.key, 0, high.key.length, low.key, 0, low.key.length, store) >= 0,
  );
}
