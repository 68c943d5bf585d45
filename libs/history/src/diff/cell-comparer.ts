import { isDeepStrictEqual } from 'node:util';
import { type EntryChange, equalBytes, equalFields, fieldBytes, isAdaptive } from '@rowhouse/prolly';
import { formatValue, isSameValue, type SqlType, type Value } from '@rowhouse/values';
import type { Column } from '../schema/schema.ts';
import type { Table } from '../tables/table.ts';
import type { ColumnPair } from './schema-diff.ts';

type Modification = EntryChange & { readonly before: Uint8Array; readonly after: Uint8Array };

/** Whether equal bytes stand for equal values in the two columns. */
function readAlike(from: Column, to: Column): boolean {
  if (from.encoding !== to.encoding) return false;
  if (!('members' in from.type && 'members' in to.type)) return true;
  const { members } = to.type;
  return from.type.members.every((member, at) => member === members[at]);
}

/** Across a change of type, a cell is unchanged when it reads the same. */
function showAlike(a: Value, aType: SqlType, b: Value, bType: SqlType): boolean {
  if (a === null || b === null || isDeepStrictEqual(aType, bType)) return isSameValue(a, b);
  if (aType.kind === bType.kind && !('members' in aType)) return isSameValue(a, b);
  return formatValue(a, aType) === formatValue(b, bType);
}

/** Finds the cells that differ between two versions of a row, decoding only where bytes cannot tell. */
export class CellComparer {
  /** Whether equal tuples are equal rows, so that subtrees which both sides share can be skipped. */
  readonly sameLayout: boolean;
  readonly #tests: ((change: Modification) => boolean)[];

  /** Both tables have the same primary key. */
  constructor(from: Table, to: Table, pairs: readonly ColumnPair[]) {
    const [oldCodec, newCodec] = [from.codec, to.codec];
    const shared = Math.min(oldCodec.valueColumns.length, newCodec.valueColumns.length);
    let sameLayout = true;
    this.#tests = pairs.map((pair) => {
      const keyField = to.schema.primaryKey.indexOf(pair.toPosition);
      if (keyField >= 0) {
        return ({ key, beforeKey }) => !equalBytes(key, beforeKey) && !equalFields(beforeKey, keyField, key, keyField);
      }
      const [oldField, newField] = [
        oldCodec.valueColumns.indexOf(pair.fromPosition),
        newCodec.valueColumns.indexOf(pair.toPosition),
      ];
      if (!pair.from || !pair.to || oldField < 0 || newField < 0) {
        const field = Math.max(oldField, newField);
        if (field < 0) return () => false;
        if (field < shared) sameLayout = false;
        // A cell that does not exist counts as NULL.
        return (change) => fieldBytes(oldField < 0 ? change.after : change.before, field) !== undefined;
      }
      const [oldColumn, newColumn] = [pair.from, pair.to];
      const alike = readAlike(oldColumn, newColumn);
      if (!alike || oldField !== newField) sameLayout = false;
      // A long value may be inline on one side only, and a decimal may have another exponent.
      const bytesDecide =
        alike && !isAdaptive(newColumn.encoding) && newColumn.type.kind !== 'decimal' && newColumn.type.kind !== 'json';
      return ({ before, after }) => {
        if (alike && equalFields(before, oldField, after, newField)) return false;
        if (bytesDecide) return true;
        const old = oldCodec.value.field(before, oldField, from.store);
        return !showAlike(old, oldColumn.type, newCodec.value.field(after, newField, to.store), newColumn.type);
      };
    });
    this.sameLayout = sameLayout;
  }

  /** Positions in the pairs. */
  changedColumns(change: EntryChange): number[] {
    const changed: number[] = [];
    for (let at = 0; at < this.#tests.length; at++) if (this.#tests[at](change as Modification)) changed.push(at);
    return changed;
  }
}
