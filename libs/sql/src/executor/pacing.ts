import type { Row } from '@rowhouse/values';
import type { Scalar } from '../binder/bound.ts';
import type { Operator } from './compiler.ts';

const LONGEST_CHEAP_TEXT = 1024;
const LONGEST_PIECE_MS = 2;
const LARGEST_PIECE = 128;

function mayBeLarge({ type }: Scalar): boolean {
  return ['text', 'blob', 'json'].includes(type.kind) || ('length' in type && type.length > LONGEST_CHEAP_TEXT);
}

/** Whether one row may take milliseconds. */
function isCostly(scalar: Scalar): boolean {
  if (scalar.kind !== 'call' || scalar.args.length === 0) return false;
  const computed = [scalar, ...scalar.args.filter((arg) => arg.kind === 'column')];
  return scalar.name.includes('regexp') || computed.some(mayBeLarge) || scalar.args.some(isCostly);
}

/** If its reader's `scalars` are costly, cuts the batches into pieces that the reader gets through quickly. */
export function pacedFor(scalars: readonly Scalar[], input: Operator): Operator {
  if (!scalars.some(isCostly)) return input;
  let size = 1;
  return function* paced(): Generator<Row[]> {
    for (const batch of input()) {
      let at = 0;
      do {
        const piece = batch.slice(at, at + size);
        const began = performance.now();
        at += size;
        yield piece;
        if (performance.now() - began > LONGEST_PIECE_MS) size = Math.ceil(size / 4);
        else if (piece.length === size) size = Math.min(4 * size, LARGEST_PIECE);
      } while (at < batch.length);
    }
  };
}
