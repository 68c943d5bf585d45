// Loops mostly add and compare two integers. Such an operation reads its variables directly, and calls nothing, for as
// long as the numbers are plain. NULLs, overflows and huge values go to the general step that it stands before.
import type { ColumnReference, Expression } from '@rowhouse/sql';
import type { Label } from '../../machine/program.ts';
import type { Step } from '../../machine/stepping.ts';
import { Slot } from './activation.ts';
import type { Site } from './body.ts';
import { findName } from './names.ts';

const LIMITS: Readonly<Record<string, number>> = {
  int2: 2 ** 15 - 1,
  int4: 2 ** 31 - 1,
  int8: Number.MAX_SAFE_INTEGER,
};

interface Operand {
  readonly cell: Slot;
  /** The greatest magnitude that is sure to fit its type. */
  readonly limit: number;
}

function integerOperand({ activation, names }: Site, node: Expression): Operand | undefined {
  if (node.kind === 'number')
    return node.form === 'integer' && node.text.length < 10
      ? { cell: Object.assign(new Slot(), { value: Number(node.text) }), limit: LIMITS.int4 }
      : undefined;
  const found = node.kind === 'column' ? findName(names, node) : undefined;
  const cell =
    found?.declaration.isFixed && found.field === undefined ? activation.slots[found.declaration.slot] : undefined;
  return cell && cell.type.kind in LIMITS ? { cell, limit: LIMITS[cell.type.kind] } : undefined;
}

/** For `total := total + i`. */
export function summingStep(site: Site, target: ColumnReference, value: Expression, general: Step): Step {
  if (value.kind !== 'call' || (value.name !== '+' && value.name !== '-') || value.args.length !== 2) return general;
  const [sum, left, right] = [target, ...value.args].map((node) => integerOperand(site, node));
  if (!sum || !left || !right) return general;
  const [{ cell }, { cell: a }, { cell: b }] = [sum, left, right];
  const limit = Math.min(sum.limit, Math.max(left.limit, right.limit));
  const sign = value.name === '+' ? 1 : -1;
  return () => {
    if (typeof a.value !== 'number' || typeof b.value !== 'number') return general();
    const result = a.value + sign * b.value;
    if (Math.abs(result) > limit) return general();
    cell.value = result;
    return undefined;
  };
}

/** For `WHILE i < n`. It jumps when the comparison is as `wanted`. */
export function comparingStep(site: Site, condition: Expression, wanted: boolean, target: Label, general: Step): Step {
  if (condition.kind !== 'comparison') return general;
  const [a, b] = [condition.left, condition.right].map((node) => integerOperand(site, node)?.cell);
  if (!a || !b || condition.operator === '<=>') return general;
  const [onLess, onEqual, onGreater] = ['<', '=', '>'].map((sign) => condition.operator.includes(sign) === wanted);
  const { frame } = site.activation;
  return () => {
    if (typeof a.value !== 'number' || typeof b.value !== 'number') return general();
    if (a.value < b.value ? onLess : a.value > b.value ? onGreater : onEqual) frame.position = target.position;
    return undefined;
  };
}
