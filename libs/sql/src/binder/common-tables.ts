import type { SqlType } from '@rowhouse/values';
import { BIGINT, NULL_TYPE } from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import { type Converter, type Evaluator, storeConverter } from '../expressions/index.ts';
import type { CommonTable, Query, SetOperation, With } from '../parser/ast/index.ts';
import { type Column, newColumn, type Plan, type Scalar, type SharedTable } from './bound.ts';
import { differentColumnCounts } from './errors.ts';
import { renamed } from './from.ts';
import { withLimit } from './limit.ts';
import { type BoundQuery, type CommonTables, type Field, isSameName, nestedScope, type Scope } from './scope.ts';
import { combine, converted, isBareUnion } from './set-operation.ts';
import { inputsOf, isSameType, outerColumnsOf } from './traverse.ts';

function copyFields(fields: readonly Field<Column>[], table: string): Field<Column>[] {
  return fields.map((field) => ({ ...field, value: newColumn(`${table}.${field.name}`, field.value) }));
}

const columnsOf = (fields: readonly Field<Column>[]) => fields.map((field) => field.value);

/** Each table is bound when it is first read, so an unused one costs nothing. */
export function withCommonTables({ recursive, tables }: With, around: Scope): Scope {
  let scope = around;
  for (const [at, definition] of tables.entries()) {
    const { name } = definition;
    if (tables.slice(0, at).some((earlier) => isSameName(earlier.name, name))) {
      throw new SqlError(1066, `Not unique table/alias: '${name}'`);
    }
    const inner = nestedScope(scope, around.outer);
    let bound: { table: SharedTable; fields: readonly Field<Column>[] } | undefined;
    const reference = (): BoundQuery => {
      if (!bound) {
        const { plan, fields } = recursive
          ? bindRecursive(definition, inner)
          : renamed(inner.binder.query(definition.query, inner), definition.columns, inner);
        bound = { table: { name, plan, columns: columnsOf(fields), references: 0 }, fields };
      }
      bound.table.references++;
      const fields = copyFields(bound.fields, name);
      return { plan: { kind: 'shared', table: bound.table, columns: columnsOf(fields) }, fields };
    };
    scope = { ...scope, commonTables: { name, reference, earlier: scope.commonTables } };
  }
  return scope;
}

/** The operands of a chain of unions, and whether any of its unions is DISTINCT. */
function unionOperands(union: SetOperation): { operands: Query[]; distinct: boolean } {
  const left = isBareUnion(union.left) ? unionOperands(union.left) : { operands: [union.left], distinct: false };
  return { operands: [...left.operands, union.right], distinct: left.distinct || !union.all };
}

/** The seed alone sets the types. As in MySQL, a value that outgrows its column is an error, never cut. */
function fitted(value: Column, { type }: Column, name: string, { binder: { env } }: Scope): Scalar {
  if (isSameType(value.type, type)) return value;
  if (env.rules) return env.rules.convert(value, type);
  const refuse: Converter = (given) => {
    if (given === null) return null;
    throw new SqlError(
      1406,
      `Data too long for column '${name}'; its first value is a bare NULL, so give that a type with CAST`,
    );
  };
  const convert = type.kind === 'null' ? refuse : storeConverter(value, { name, type }, env.context, true);
  const build =
    ([evaluate]: readonly Evaluator[]): Evaluator =>
    (row) =>
      convert(evaluate(row));
  return { kind: 'call', name: 'as seed', args: [value], type, nullable: true, volatility: 'pure', build };
}

function checkStep(plan: Plan, round: Column, name: string): void {
  if (!outerColumnsOf(plan).has(round) || plan.kind === 'previousRound') return;
  if ((plan.kind === 'group' && (plan.aggregates.length > 0 || plan.keys.length === 0)) || plan.kind === 'window') {
    throw new SqlError(
      3575,
      `Recursive Common Table Expression '${name}' can contain neither aggregation nor window functions in recursive query block`,
    );
  }
  if (plan.kind === 'join' && plan.type !== 'inner' && outerColumnsOf(plan.right).has(round)) {
    throw new SqlError(
      3576,
      `In recursive query block of Recursive Common Table Expression '${name}', the recursive table must neither be in the right argument of a LEFT JOIN, nor be forced to be non-first with join order hints`,
    );
  }
  for (const input of inputsOf(plan)) checkStep(input, round, name);
}

function bindRecursive({ name, query, columns: names }: CommonTable, around: Scope): BoundQuery {
  const { binder } = around;
  const withSelf = (scope: Scope, reference: CommonTables['reference']): Scope => ({
    ...scope,
    commonTables: { name, reference, earlier: scope.commonTables },
  });
  if (query.kind !== 'setOperation' || query.operator !== 'union') {
    const refuse = () => {
      throw new SqlError(3573, `Recursive Common Table Expression '${name}' should contain a UNION`);
    };
    return renamed(binder.query(query, withSelf(around, refuse)), names, around);
  }

  const { operands, distinct } = unionOperands(query);
  const round = newColumn(name, { type: NULL_TYPE, nullable: true });
  const seeds: BoundQuery[] = [];
  const steps: BoundQuery[] = [];
  let seed: BoundQuery | undefined;
  let fields: Field<Column>[] = [];
  let readings = 0;
  const badOrder = () =>
    new SqlError(
      3574,
      `Recursive Common Table Expression '${name}' should have one or more non-recursive query blocks followed by one or more recursive ones`,
    );
  const readPreviousRound = (from: Scope): BoundQuery => {
    if (seeds.length === 0) throw badOrder();
    if (++readings > 1 || from.outer !== around.outer) {
      throw new SqlError(
        3577,
        `In recursive query block of Recursive Common Table Expression '${name}', the recursive table must be referenced only once, and not in any subquery`,
      );
    }
    if (!seed) {
      seed = renamed(seeds.length === 1 ? seeds[0] : combine('union', seeds, false, around), names, around);
      const widened = ({ type }: Column): SqlType => (type.kind === 'integer' && type.bits < 64 ? BIGINT : type);
      fields = seed.fields.map(({ name, value }) => ({
        name,
        value: newColumn(name, { type: binder.env.rules?.commonType([value]) ?? widened(value), nullable: true }),
      }));
    }
    const previous = copyFields(fields, name);
    return { plan: { kind: 'previousRound', round, columns: columnsOf(previous) }, fields: previous };
  };
  const scope = withSelf(query.with ? withCommonTables(query.with, around) : around, readPreviousRound);
  for (const operand of operands) {
    readings = 0;
    const bound = binder.query(operand, scope);
    if (readings === 0 && seed) throw badOrder();
    (readings === 0 ? seeds : steps).push(bound);
  }
  if (!seed) return renamed(binder.query(query, around), names, around);
  if (query.orderBy) throw unsupported('ORDER BY over UNION in recursive Common Table Expression');

  const columns = columnsOf(fields);
  const inputs = steps.map((step) => {
    if (step.fields.length !== columns.length) throw differentColumnCounts();
    checkStep(step.plan, round, name);
    return converted(step, (value, at) => fitted(value, columns[at], fields[at].name, around));
  });
  const stepColumns = columnsOf(copyFields(fields, name));
  const step =
    inputs.length === 1
      ? inputs[0]
      : { plan: { kind: 'set', operator: 'union', inputs, columns: stepColumns } as const, columns: stepColumns };
  const plan: Plan = { kind: 'recursive', seed: converted(seed, (column) => column), step, distinct, round, columns };
  return { plan: withLimit(plan, query.limit, around), fields };
}
