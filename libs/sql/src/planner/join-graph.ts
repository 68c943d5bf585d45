// Flattens nested joins and filters into tables and conditions, which can then be put in any valid order.
import type { Column, Plan, Scalar } from '../binder/bound.ts';
import { columnsIn, isVolatile, outerColumnsOf, providedBy } from '../binder/traverse.ts';
import { rejectsNulls, splitCondition } from './conditions.ts';
import type { JoinType } from './physical.ts';
import { asSemiJoin } from './semi-join.ts';

/** A set of members, one bit each. */
export type MemberSet = bigint;

export interface Link {
  readonly condition: Scalar;
  /** The members that it reads. */
  readonly reads: MemberSet;
}

/** A table, or anything that is joined as a whole. */
export interface Member {
  readonly plan: Plan;
  readonly type: JoinType;
  readonly bit: MemberSet;
  /** The members that must come before it. */
  readonly after: MemberSet;
  /** Whether its plan reads their columns. */
  readonly lateral: boolean;
  /** The conditions that read no other member. */
  readonly own: readonly Scalar[];
  /** Unless the join is inner: the rest of what decides a match. */
  readonly on: readonly Scalar[];
  /** The other conditions that read it. Each is applied when the last member that it reads has been joined. */
  readonly links: readonly Link[];
}

export interface JoinGraph {
  readonly members: readonly Member[];
  /** Conditions that read no member. */
  readonly gates: readonly Scalar[];
}

interface Part {
  readonly plan: Plan;
  readonly type: JoinType;
  readonly on: readonly Scalar[];
  /** For STRAIGHT_JOIN. */
  after: MemberSet;
}

export interface Flattened {
  readonly parts: Part[];
  readonly conditions: Scalar[];
}

function gather(node: Plan, into: Flattened): void {
  const { parts, conditions } = into;
  if (node.kind === 'filter' && !isVolatile(node.condition)) {
    conditions.push(...splitCondition(node.condition));
    gather(node.input, into);
  } else if (node.kind !== 'join' || node.type === 'full') {
    parts.push({ plan: node, type: 'inner', on: [], after: 0n });
  } else if (node.type === 'left' && !conditions.some((condition) => rejectsNulls(condition, providedBy(node.right)))) {
    gather(node.left, into);
    parts.push({ plan: node.right, type: 'left', on: splitCondition(node.on), after: 0n });
  } else {
    conditions.push(...splitCondition(node.on));
    const start = parts.length;
    gather(node.left, into);
    const middle = parts.length;
    gather(node.right, into);
    if (node.straight)
      for (const part of parts.slice(middle)) part.after |= (1n << BigInt(middle)) - (1n << BigInt(start));
  }
}

export function flatten(node: Plan, given: readonly Scalar[]): Flattened {
  const all: Flattened = { parts: [], conditions: [...given] };
  gather(node, all);
  const conditions = all.conditions.filter((condition) => {
    const semiJoin = asSemiJoin(condition, () => providedBy(node));
    if (semiJoin) all.parts.push({ ...semiJoin, after: 0n });
    return !semiJoin;
  });
  return { parts: all.parts, conditions };
}

export function joinGraphOf({ parts, conditions }: Flattened): JoinGraph {
  const bitOf = (at: number) => 1n << BigInt(at);
  const isHidden = ({ type }: Part) => type === 'semi' || type === 'anti';
  const owners = new Map<Column, MemberSet>();
  for (const [at, part] of parts.entries()) {
    if (!isHidden(part)) for (const column of providedBy(part.plan)) owners.set(column, bitOf(at));
  }
  const ownersOf = (columns: ReadonlySet<Column>) =>
    columns.values().reduce((set, column) => set | (owners.get(column) ?? 0n), 0n);
  const visible = parts.reduce((set, part, at) => (isHidden(part) ? set : set | bitOf(at)), 0n);
  // RAND() must be drawn for each joined row.
  const linkOf = (condition: Scalar): Link => ({
    condition,
    reads: isVolatile(condition) ? visible : ownersOf(columnsIn([condition])),
  });
  const links = conditions.map(linkOf);

  const members = parts.map(({ plan, type, on, after }, at): Member => {
    const bit = bitOf(at);
    const read = ownersOf(outerColumnsOf(plan));
    const mine = links.filter((link) => link.reads & bit);
    const isOwn = (link: Link) => (link.reads & ~bit) === 0n;
    const deciding = type === 'inner' ? mine : on.map(linkOf);
    return {
      plan,
      type,
      bit,
      after: (after | read | ownersOf(columnsIn(on))) & ~bit,
      lateral: read !== 0n,
      own: deciding.filter(isOwn).map((link) => link.condition),
      on: type === 'inner' ? [] : deciding.filter((link) => !isOwn(link)).map((link) => link.condition),
      links: type === 'inner' ? mine.filter((link) => !isOwn(link)) : mine,
    };
  });
  return { members, gates: links.filter((link) => link.reads === 0n).map((link) => link.condition) };
}
