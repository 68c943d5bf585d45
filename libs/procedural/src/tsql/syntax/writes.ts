import type { Expression, ObjectName, TableExpression, With } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { Assignments } from '../binding/assignments.ts';
import { variableNode } from '../binding/nodes.ts';
import { column, withTop } from '../binding/queries.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { selectAction } from '../runtime/queries.ts';
import { type Branch, changeAction } from '../writes/change.ts';
import { insertExec, insertQuery, insertValues } from '../writes/insert.ts';
import type { Output } from '../writes/output.ts';
import { selectInto } from '../writes/select-into.ts';
import { aliasOf, leavesOf, namesBehind, tableOf } from '../writes/target.ts';
import { cursorName } from './cursors.ts';
import { execution } from './executions.ts';
import { assignedValue, atAssignment } from './expressions.ts';
import { type Outermost, query, queryHints, selectItem, topClause, withClause } from './queries.ts';
import type { Reader } from './reader.ts';
import { aliasIn, fromClause, joins, namedTable, tableHints, tableName } from './sources.ts';
import { xmlModification } from './xml-paths.ts';

const MOST_ROWS = 1000;

const columnList = (reader: Reader): string[] | undefined =>
  reader.at('(') && !reader.at('( select')
    ? reader.bracketedList(() => reader.dottedName().at(-1) as string)
    : undefined;
const valueList = (reader: Reader): Expression[] =>
  reader.bracketedList(() => (reader.accept('default') ? { kind: 'default' } : reader.value()));

function checkWritable(reader: Reader, names: readonly ObjectName[], verb: string): void {
  for (const { name } of names) {
    if (name[0] !== '@') reader.checkOutsideFunction(verb);
    if (name[1] === ' ') throw new TsqlError(286, 'The logical tables INSERTED and DELETED cannot be updated.');
    if (reader.readOnlyTables.has(name.toLowerCase()))
      throw new TsqlError(10700, `The table-valued parameter "${name}" is READONLY and cannot be modified.`);
  }
}

function outputClauses(reader: Reader): Output[] {
  const outputs: Output[] = [];
  while (reader.accept('output')) {
    const items = reader.list(() => selectItem(reader));
    const into = reader.accept('into') ? tableName(reader) : undefined;
    checkWritable(reader, [into ?? { name: '' }], 'output');
    outputs.push({ items, into, columns: into && columnList(reader) });
  }
  return outputs;
}

function insert(reader: Reader, common: With | undefined): void {
  const top = topClause(reader);
  reader.accept('into');
  const target = namedTable(reader, tableName(reader));
  checkWritable(reader, namesBehind(target, common), 'insert');
  tableHints(reader);
  const clauses = {
    common,
    target,
    columns: columnList(reader),
    outputs: outputClauses(reader),
    library: reader.grammar,
  };
  if (reader.accept('default values')) reader.emit(insertValues({ ...clauses, columns: [] }, [[]]), 'own');
  else if (reader.accept('values')) {
    const rows = reader.list(() => valueList(reader));
    if (rows.length > MOST_ROWS)
      throw new TsqlError(
        10738,
        `The number of row value expressions in the INSERT statement exceeds the maximum allowed number of ${MOST_ROWS} row values.`,
      );
    queryHints(reader);
    reader.emit(insertValues(clauses, rows), 'own');
  } else if (reader.acceptOne('exec', 'execute')) reader.emit(insertExec(clauses, execution(reader)), 'own');
  else {
    const source = query(reader);
    const from = { kind: 'derived', query: source, alias: 'source', lateral: false } as const;
    queryHints(reader);
    reader.emit(
      insertQuery(clauses, {
        ...(top ? withTop({ kind: 'select', distinct: false, items: [{ kind: 'star' }], from }, top) : source),
        with: common,
      }),
      'own',
    );
  }
}

/** `qualifier` is read when the statement is bound, by which time its FROM has named the target. */
function setClause(
  reader: Reader,
  assignments: Assignments,
  qualifier: () => string,
): Pick<Branch, 'columns' | 'values'> {
  const [columns, values, others]: [string[], Expression[], Expression[]] = [[], [], []];
  reader.expect('set');
  reader.list(() => {
    const variable = reader.token.kind === 'variable' ? reader.variable() : undefined;
    if (variable && !(reader.at('=') && reader.atName(1) && atAssignment(reader, 2) && reader.next()))
      return others.push(assignments.add(variable, assignedValue(reader, variableNode(variable))));
    const parts = reader.dottedName();
    const method = reader.at('(') ? parts.pop()?.toLowerCase() : undefined;
    if (method !== undefined && method !== 'modify') throw notSupported(`The method .${method}`);
    const name = parts.at(-1) ?? '';
    const current: Expression = {
      kind: 'custom',
      name: 'column',
      operands: [],
      bind: (scope) => scope.binder.expression(column(name, qualifier()), scope),
    };
    const value = method
      ? xmlModification(reader, current)
      : reader.accept('= default')
        ? ({ kind: 'default' } as const)
        : assignedValue(reader, current);
    columns.push(name);
    return values.push(variable ? assignments.add(variable, value) : value);
  });
  return { columns, values: [...values, ...others] };
}

/** The target may be one of FROM's aliases or tables. Otherwise it is joined to them. */
function targetIn(
  reader: Reader,
  name: ObjectName,
  from: TableExpression | undefined,
): { target: TableExpression; from: TableExpression } {
  const leaves = from ? leavesOf(from) : [];
  const sameTables = leaves.filter((leaf) => sameName(tableOf(leaf)?.name ?? '', name.name));
  const found = leaves.find((leaf) => sameName(aliasOf(leaf), name.name)) ?? sameTables[0];
  if (found && sameTables.length > 1 && !sameName(aliasOf(found), name.name))
    throw new TsqlError(8154, `The table '${name.name}' is ambiguous.`);
  const target = found ?? namedTable(reader, name);
  return { target, from: !from ? target : found ? from : { kind: 'join', type: 'inner', left: target, right: from } };
}

function updateOrDelete(reader: Reader, event: 'update' | 'delete', common: With | undefined): void {
  const top = topClause(reader);
  if (event === 'delete') reader.accept('from');
  const name = tableName(reader);
  tableHints(reader);
  const assignments = new Assignments();
  const set = event === 'update' ? setClause(reader, assignments, () => aliasOf(target)) : { columns: [], values: [] };
  const outputs = outputClauses(reader);
  const { target, from } = targetIn(reader, name, reader.accept('from') ? fromClause(reader) : undefined);
  checkWritable(reader, namesBehind(target, common), event);
  const cursor = reader.accept('where current of') ? cursorName(reader) : undefined;
  const where = !cursor && reader.accept('where') ? reader.condition() : undefined;
  queryHints(reader);
  reader.emit(
    changeAction({
      common,
      target,
      from,
      where,
      cursor,
      top,
      branches: [{ event, ...set }],
      assignments,
      outputs,
      library: reader.grammar,
    }),
    'own',
  );
}

function mergeBranch(reader: Reader, assignments: Assignments, alias: string): Branch {
  const side = reader.expect('matched', 'not matched by source', 'not matched by target', 'not matched');
  const when = side === 'matched' ? side : side.endsWith('source') ? 'target only' : 'source only';
  const condition = reader.accept('and') ? reader.condition() : undefined;
  reader.expect('then');
  const event = when === 'source only' ? reader.expect('insert') : reader.expect('update', 'delete');
  if (event === 'update') return { event, when, condition, ...setClause(reader, assignments, () => alias) };
  if (event === 'delete') return { event, when, condition, columns: [], values: [] };
  const columns = columnList(reader);
  if (reader.accept('default values')) return { event, when, condition, columns: [], values: [] };
  reader.expect('values');
  return {
    event,
    when,
    condition,
    columns,
    values: valueList(reader).map((value) => (value.kind === 'default' ? value : withoutTable(value, alias))),
  };
}

/** What MERGE inserts comes from its source alone, so there a bare name is not ambiguous. */
function withoutTable(value: Expression, alias: string): Expression {
  return {
    kind: 'custom',
    name: 'of source',
    operands: [value],
    bind(scope) {
      const hidden = new Set(scope.names.tables.find((table) => sameName(table.alias, alias))?.fields);
      return scope.binder.expression(value, {
        ...scope,
        names: { ...scope.names, fields: scope.names.fields.filter((field) => !hidden.has(field)) },
      });
    },
  };
}

function merge(reader: Reader, common: With | undefined): void {
  const top = topClause(reader);
  reader.accept('into');
  const name = tableName(reader);
  tableHints(reader);
  const target = namedTable(reader, name, aliasIn(reader));
  checkWritable(reader, namesBehind(target, common), 'merge');
  reader.expect('using');
  const from = joins(reader);
  reader.expect('on');
  const on = reader.condition();
  const assignments = new Assignments();
  const branches: Branch[] = [];
  do branches.push(reader.expect('when') && mergeBranch(reader, assignments, aliasOf(target)));
  while (reader.at('when'));
  const outputs = outputClauses(reader);
  queryHints(reader);
  reader.emit(
    changeAction({ common, target, from, on, top, branches, assignments, outputs, library: reader.grammar }),
    'own',
  );
}

function selectStatement(reader: Reader, common: With | undefined): void {
  const outermost: Outermost = { assignments: new Assignments() };
  const selected = { ...query(reader, outermost), with: common };
  const { assignments, into, identity } = outermost;
  queryHints(reader);
  if (assignments.isEmpty && reader.routine?.kind === 'function')
    throw new TsqlError(444, 'Select statements included within a function cannot return data to a client.');
  if (identity && !into)
    throw new TsqlError(177, 'The IDENTITY function can only be used when the SELECT statement has an INTO clause.');
  reader.emit(into ? selectInto(into, selected, identity, reader.grammar) : selectAction(selected, assignments), 'own');
}

/** SELECT, INSERT, UPDATE, DELETE or MERGE, with its WITH clause. */
export function dataStatement(reader: Reader): void {
  const common = withClause(reader);
  const verb = reader.acceptOne('insert', 'update', 'delete', 'merge');
  if (verb === 'insert') insert(reader, common);
  else if (verb === 'merge') merge(reader, common);
  else if (verb) updateOrDelete(reader, verb, common);
  else selectStatement(reader, common);
}
