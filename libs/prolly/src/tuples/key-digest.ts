import type { TreeFormat } from '../trees/format.ts';
import { Encoding, isAdaptive, type TupleField } from './encoding.ts';
import { fieldRank, textOrderOf } from './key-order.ts';
import { fieldStart } from './tuple.ts';

type Digest = NonNullable<TreeFormat['hash']>;

const digestBytes: Digest = (bytes, start, end) => {
  let hash = 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash;
};

/** Where equal values can have different bytes, the digest comes from the value. */
function fieldDigest(field: TupleField): Digest {
  if (isAdaptive(field.encoding)) return () => 0;
  if (field.encoding === Encoding.String) {
    const text = textOrderOf(field);
    return (bytes, start, end) => text.digest(bytes, start, end - 1);
  }
  const inexact: readonly Encoding[] = [Encoding.Decimal, Encoding.Float32, Encoding.Float64];
  const number = inexact.includes(field.encoding) && fieldRank(field);
  return number ? (bytes, start, end) => (number(bytes, start, end) * 1009) | 0 : digestBytes;
}

/** 32 well-mixed bits that are the same for tuples which compare as equal. */
export function tupleDigest(fields: readonly TupleField[]): Digest {
  const digests = fields.map(fieldDigest);
  return (bytes, start, end) => {
    let hash = 0;
    for (let field = 0, from = start; field < digests.length; field++) {
      const to = fieldStart(bytes, start, end, field + 1);
      hash = Math.imul(hash ^ (to === from ? 0 : digests[field](bytes, from, to)), 0x85ebca6b);
      hash ^= hash >>> 15;
      from = to;
    }
    return hash;
  };
}
