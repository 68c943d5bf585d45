// Chooses the order of a join's members, and how each is joined, by a beam search over left-deep trees.
import type { Column, Scalar } from '../binder/bound.ts';
import { columnsIn, isCall, isSameType, isVolatilePlan, outerColumnsOf, providedBy } from '../binder/traverse.ts';
import { splitJoinKeys } from './conditions.ts';
import { COST } from './costs.ts';
import type { JoinGraph, Member, MemberSet } from './join-graph.ts';
import type { Demand, Estimate, JoinKey, JoinType, PhysicalPlan, Planner } from './physical.ts';

/** Bounds the steps tried for one join. Up to 7 members the search is exhaustive; at 64 it is greedy. */
const SEARCH_BUDGET = 2000;
/** An ordered join may keep an inner side of this many rows in memory. */
const MAX_CACHED_ROWS = 100_000;

/** The ways to join one member, given the conditions that link it to those before it. */
export interface Approach {
  readonly member: Member;
  readonly type: JoinType;
  readonly matching: readonly Scalar[];
  /** Applied after an outer join has padded its rows. */
  readonly afterwards: readonly Scalar[];
  /** Reads the member's matches for one outer row. */
  readonly lookup?: PhysicalPlan;
  /** Reads the member once. */
  readonly hash?: { readonly inner: PhysicalPlan; readonly keys: readonly JoinKey[]; readonly rest: readonly Scalar[] };
  /** Matches for each outer row. */
  readonly fanOut: number;
  /** The share of joined rows that `afterwards` keeps. */
  readonly kept: number;
}

/** Some of the members, joined. */
export type Joined = Estimate & { readonly members: MemberSet } & (
    | { readonly earlier?: undefined; readonly member: Member; readonly first: PhysicalPlan }
    | { readonly earlier: Joined; readonly approach: Approach; readonly method: 'lookup' | 'hash' | 'swapped hash' }
  );

function rowsAfter(outerRows: number, { type, fanOut }: Approach): number {
  if (type === 'inner') return outerRows * fanOut;
  if (type === 'left') return outerRows * Math.max(1, fanOut);
  return outerRows * (type === 'semi' ? Math.min(1, fanOut) : Math.max(0.1, 1 - fanOut));
}

function extend(earlier: Joined, approach: Approach): Joined | undefined {
  const { lookup, hash, type, member } = approach;
  let method: 'lookup' | 'hash' | 'swapped hash' = 'lookup';
  // However few rows are expected, there may be one.
  const outerRows = Math.max(1, earlier.rows);
  let cost = lookup ? outerRows * (COST.loop + lookup.cost) : Infinity;
  if (hash) {
    const swaps = type === 'inner' && outerRows < hash.inner.rows;
    const [built, probed] = swaps ? [outerRows, hash.inner.rows] : [hash.inner.rows, outerRows];
    const pairs = hash.keys.length > 0 ? outerRows * approach.fanOut : built * probed;
    const hashCost = hash.inner.cost + built * COST.hashBuild + probed * COST.hashProbe + pairs * COST.evaluate;
    if (hashCost < cost || !lookup) [method, cost] = [swaps ? 'swapped hash' : 'hash', hashCost];
  }
  if (!lookup && !hash) return undefined;
  const rows = rowsAfter(outerRows, approach);
  const members = earlier.members | member.bit;
  return {
    earlier,
    approach,
    method,
    members,
    rows: rows * approach.kept,
    cost: earlier.cost + cost + rows * COST.evaluate,
  };
}

export class JoinSearch {
  private readonly graph: JoinGraph;
  private readonly planner: Planner;
  /** What each member is asked for, apart from conditions. */
  private readonly demand: Demand;
  /** Whether the first member's order must survive. A hash join that spills would lose it. */
  private readonly keepsOrder: boolean;
  private readonly wholes = new Map<Member, PhysicalPlan>();
  private readonly approaches = new Map<Member, Map<string, Approach>>();

  constructor(graph: JoinGraph, demand: Demand, keepsOrder: boolean, planner: Planner) {
    this.graph = graph;
    this.planner = planner;
    this.keepsOrder = keepsOrder;
    const columns = new Set(demand.columns);
    for (const { plan, on, links } of graph.members) {
      columnsIn([...on, ...links.map((link) => link.condition), ...outerColumnsOf(plan)], columns);
    }
    this.demand = { columns, conditions: [], repeated: demand.repeated };
  }

  /** The member as the start of the join, if it may be that. */
  start(member: Member, wishes: Pick<Demand, 'order' | 'limit'> = {}): Joined | undefined {
    const { gates } = this.graph;
    let first: PhysicalPlan;
    if (member.type === 'inner' && member.after === 0n) {
      const isPlain = gates.length === 0 && !wishes.order && wishes.limit === undefined;
      first = isPlain
        ? this.whole(member)
        : this.planner.plan(member.plan, { ...this.demand, ...wishes, conditions: [...gates, ...member.own] });
    } else {
      const keys = member.type === 'semi' ? drivingKeys(member) : undefined;
      if (!keys) return undefined;
      const input = this.planner.plan(member.plan, { ...this.demand, conditions: [...gates, ...member.own] });
      const { columns, rows } = input;
      first = { kind: 'distinct', input, keys, columns, rows, cost: input.cost + rows * COST.hashBuild };
    }
    return { member, first, members: member.bit, rows: first.rows, cost: first.cost };
  }

  /** The cheapest way found to join all the other members to one of these. */
  complete(starts: readonly Joined[]): Joined | undefined {
    const { members } = this.graph;
    const width = Math.ceil(SEARCH_BUDGET / members.length ** 2);
    const promise = (joined: Joined) => joined.cost + joined.rows * COST.seek;
    let beam = starts;
    for (let size = 1; size < members.length; size++) {
      const next = new Map<MemberSet, Joined>();
      for (const earlier of beam.toSorted((a, b) => promise(a) - promise(b)).slice(0, width)) {
        const driver = firstMember(earlier);
        for (const member of members) {
          if (earlier.members & member.bit || member.after & ~earlier.members) continue;
          const joined = extend(earlier, this.approach(member, earlier.members, driver));
          const rival = joined && next.get(joined.members);
          if (joined && (!rival || promise(joined) < promise(rival))) next.set(joined.members, joined);
        }
      }
      beam = [...next.values()];
    }
    return beam[0];
  }

  private whole(member: Member): PhysicalPlan {
    const plan = this.wholes.get(member) ?? this.planner.plan(member.plan, { ...this.demand, conditions: member.own });
    this.wholes.set(member, plan);
    return plan;
  }

  private approach(member: Member, before: MemberSet, driver: Member): Approach {
    const present = before | member.bit;
    const ready: Scalar[] = [];
    let key = '';
    for (const [at, link] of member.links.entries()) {
      if (link.reads & ~present) continue;
      ready.push(link.condition);
      key += `${at},`;
    }
    // A semi join that went first has become an inner join, and its conditions wait for their last member.
    if (driver.type === 'semi' && driver.after & member.bit && !(driver.after & ~present)) {
      ready.push(...driver.on);
      key += `after ${driver.bit}`;
    }
    const known = this.approaches.get(member) ?? new Map<string, Approach>();
    const approach = known.get(key) ?? this.describe(member, ready);
    this.approaches.set(member, known.set(key, approach));
    return approach;
  }

  private describe(member: Member, ready: readonly Scalar[]): Approach {
    const { planner } = this;
    const { type } = member;
    const [matching, afterwards] = type === 'inner' ? [ready, []] : [member.on, ready];
    const kept = planner.statistics.selectivity(afterwards);
    const lookUp = (repeated: boolean | undefined) =>
      planner.plan(member.plan, {
        ...this.demand,
        conditions: [...member.own, ...matching],
        limit: type === 'semi' || type === 'anti' ? 1 : undefined,
        repeated,
      });
    if (member.lateral) {
      const lookup = lookUp(true);
      return { member, type, matching, afterwards, kept, lookup, fanOut: lookup.rows };
    }
    const inner = this.whole(member);
    const fanOut = inner.rows * planner.statistics.selectivity(matching);
    // A derived table is computed once, and with RAND() or an assignment in it that shows.
    const mayRunAgain = !isVolatilePlan(member.plan);
    if (this.keepsOrder) {
      const lookup = mayRunAgain ? lookUp(inner.rows <= MAX_CACHED_ROWS) : undefined;
      return { member, type, matching, afterwards, kept, lookup, fanOut: Math.min(fanOut, lookup?.rows ?? fanOut) };
    }
    const triesLookup = mayRunAgain && matching.length > 0 && (member.plan.kind === 'scan' || !planner.isHurried);
    const lookup = triesLookup ? lookUp(this.demand.repeated) : undefined;
    const hash = { inner, ...splitJoinKeys(matching, providedBy(member.plan), planner.env) };
    // A lookup that saves nothing would only gamble on there being a single outer row.
    const isNarrower =
      lookup && (lookup.cost < inner.cost * 0.9 || lookup.cost < COST.seek * 3 || this.demand.repeated);
    return {
      member,
      type,
      matching,
      afterwards,
      kept,
      hash,
      lookup: isNarrower ? lookup : undefined,
      fanOut: Math.min(fanOut, lookup?.rows ?? fanOut),
    };
  }
}

function firstMember(joined: Joined): Member {
  let at = joined;
  while (at.earlier) at = at.earlier;
  return at.member;
}

/** A semi join may go first, as the distinct values of these columns: each outer row then matches one row at most. */
function drivingKeys({ plan, on }: Member): Column[] | undefined {
  const provided = providedBy(plan);
  const keys: Column[] = [];
  for (const condition of on) {
    if (!isCall(condition, '=') || !condition.args.every((arg) => arg.kind === 'column')) return undefined;
    const [inner, outer] = provided.has(condition.args[0]) ? condition.args : condition.args.toReversed();
    const [a, b] = [inner.type, outer.type];
    const comparesAlike =
      'collation' in a && 'collation' in b && a.kind !== 'enum' && a.kind !== 'set'
        ? a.collation === b.collation
        : isSameType(a, b) || (a.kind === 'integer' && b.kind === 'integer');
    if (!provided.has(inner) || !comparesAlike) return undefined;
    keys.push(inner);
  }
  return keys;
}
