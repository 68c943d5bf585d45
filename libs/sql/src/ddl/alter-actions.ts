import { isDeepStrictEqual } from 'node:util';
import { isText } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { AlterAction, ColumnPlace } from '../parser/index.ts';
import { resolveCollation } from '../parser/resolve-type.ts';
import { type ColumnSchema, PRIMARY_INDEX } from '../source/index.ts';
import { defineColumn, withDefault } from './columns.ts';
import type { ForeignKeyDraft } from './foreign-keys.ts';
import { checkIndexName, refitIndexes } from './indexes.ts';
import { checkName, sameName } from './names.ts';
import { columnsUsedBy } from './stored-expressions.ts';
import type { DraftColumn, TableDraft } from './table-draft.ts';

type Action<Kind> = Extract<AlterAction, { kind: Kind }>;

/** Whatever their order, MySQL applies options first and drops before it adds. */
const EARLY: readonly AlterAction['kind'][] = ['setOptions', 'convertCharset', 'dropConstraint', 'dropColumn'];

/** The action, or what is left of it once its IF EXISTS is settled. */
export function applicable(
  action: AlterAction,
  draft: TableDraft,
  keys: ForeignKeyDraft | undefined,
  context: StatementContext,
): readonly AlterAction[] {
  if (action.kind !== 'conditional') return [action];
  const { subject, name, exists } = action;
  const found =
    subject === 'column'
      ? draft.findColumn(name)
      : subject === 'index'
        ? draft.findIndex(name)
        : (keys?.find(name) ?? draft.findCheck(name));
  if (exists === (found !== undefined)) return action.actions;
  if (exists) context.warn(1054, `Unknown ${subject} '${name}' in '${draft.name}'`, 'Note');
  else context.warn(1060, `Duplicate ${subject} name '${name}'`, 'Note');
  return [];
}

/** Applies all but new constraints and a new table name. */
export function applyActions(
  draft: TableDraft,
  actions: readonly AlterAction[],
  keys: ForeignKeyDraft | undefined,
  context: StatementContext,
): void {
  const turn = ({ kind }: AlterAction): number => (EARLY.includes(kind) ? EARLY.indexOf(kind) : EARLY.length);
  for (const action of actions.toSorted((a, b) => turn(a) - turn(b))) {
    if (action.kind === 'dropConstraint') dropConstraint(draft, action, keys, context);
    else apply(draft, action, context);
  }
}

function apply(draft: TableDraft, action: AlterAction, context: StatementContext): void {
  switch (action.kind) {
    case 'setOptions':
      draft.collation = resolveCollation(action.options) ?? draft.collation;
      draft.comment = action.options.comment ?? draft.comment;
      break;
    case 'convertCharset':
      convertCharset(draft, resolveCollation(action.options) ?? draft.collation);
      break;
    case 'dropColumn':
      dropColumn(draft, action.name);
      break;
    case 'addColumn': {
      const column = {
        schema: defineColumn(action.column, draft.collation, context),
        declaredNull: action.column.nullable,
      };
      draft.columns.push(column);
      move(draft, column, action.place);
      break;
    }
    case 'changeColumn': {
      const column = existingColumn(draft, action.name);
      redefine(draft, column, defineColumn(action.column, draft.collation, context));
      column.declaredNull = action.column.nullable;
      move(draft, column, action.place);
      break;
    }
    case 'renameColumn':
      checkName('column', action.newName);
      amend(draft, action.name, (schema) => ({ ...schema, name: action.newName }));
      break;
    case 'setDefault':
      amend(draft, action.name, (schema) => withDefault(schema, action.default, context));
      break;
    case 'setVisible':
      amend(draft, action.name, (schema) => ({ ...schema, hidden: !action.visible }));
      break;
    case 'renameIndex':
      renameIndex(draft, action);
      break;
    case 'enforceCheck': {
      const check = draft.findCheck(action.name);
      if (!check) throw noSuchCheck(action.name);
      draft.checks[draft.checks.indexOf(check)] = { ...check, enforced: action.enforced };
      break;
    }
  }
}

const noSuchCheck = (name: string): SqlError =>
  new SqlError(3821, `Check constraint '${name}' is not found in the table.`);
const cannotDrop = (name: string): SqlError => new SqlError(1091, `Can't DROP '${name}'; check that column/key exists`);
const noSuchColumn = (draft: TableDraft, name: string): SqlError =>
  new SqlError(1054, `Unknown column '${name}' in '${draft.name}'`);

function existingColumn(draft: TableDraft, name: string): DraftColumn {
  const column = draft.findOriginalColumn(name) ?? draft.findColumn(name);
  if (!column) throw noSuchColumn(draft, name);
  return column;
}

function amend(draft: TableDraft, name: string, change: (schema: ColumnSchema) => ColumnSchema): void {
  const column = existingColumn(draft, name);
  column.schema = change(column.schema);
}

function redefine(draft: TableDraft, column: DraftColumn, schema: ColumnSchema): void {
  const { type, generated } = column.schema;
  if ((generated?.stored === false) !== (schema.generated?.stored === false)) {
    throw new SqlError(3106, "'Changing the STORED status' is not supported for generated columns.");
  }
  // Later steps tell by identity whether a type changed.
  const retyped = !isDeepStrictEqual(type, schema.type);
  column.schema = retyped ? schema : { ...schema, type };
  if (retyped) refitIndexes(draft, column);
}

function move(draft: TableDraft, column: DraftColumn, place: ColumnPlace | undefined): void {
  if (!place) return;
  const others = draft.columns.filter((other) => other !== column);
  const after = place === 'first' ? -1 : others.findIndex((other) => sameName(other.schema.name, place.after));
  if (place !== 'first' && after < 0) throw noSuchColumn(draft, place.after);
  draft.columns = others.toSpliced(after + 1, 0, column);
}

function convertCharset(draft: TableDraft, collation: string): void {
  if (collation === 'binary') throw unsupported('CONVERT TO CHARACTER SET binary');
  draft.collation = collation;
  for (const column of draft.columns) {
    const { type } = column.schema;
    if (isText(type) || 'members' in type) redefine(draft, column, { ...column.schema, type: { ...type, collation } });
  }
}

function dropColumn(draft: TableDraft, name: string): void {
  const column = draft.findColumn(name);
  if (!column) throw cannotDrop(name);
  draft.columns = draft.columns.filter((other) => other !== column);
  for (const index of draft.indexes) index.parts = index.parts.filter((part) => part.column !== column);
  draft.indexes = draft.indexes.filter((index) => index.parts.length > 0);
  // A check on this column alone goes with it.
  draft.checks = draft.checks.filter(
    (check) => !isDeepStrictEqual(columnsUsedBy(check.expression), [name.toLowerCase()]),
  );
}

function renameIndex(draft: TableDraft, { name, newName }: Action<'renameIndex'>): void {
  const index = draft.findIndex(name);
  if (!index) throw new SqlError(1176, `Key '${name}' doesn't exist in table '${draft.name}'`);
  if (index.name === PRIMARY_INDEX) throw new SqlError(1280, `Incorrect index name '${name}'`);
  if (!sameName(name, newName)) checkIndexName(draft, newName);
  index.name = newName;
}

function dropConstraint(
  draft: TableDraft,
  { type, name, ifExists }: Action<'dropConstraint'>,
  keys: ForeignKeyDraft | undefined,
  context: StatementContext,
): void {
  const key = type === 'foreignKey' || type === 'any' ? keys?.find(name) : undefined;
  const check = type === 'check' || type === 'any' ? draft.findCheck(name) : undefined;
  const named = draft.findIndex(name);
  const index = type === 'index' || (type === 'any' && named?.unique) ? named : undefined;
  const found = [key, check, index].filter(Boolean).length;
  if (found > 1) {
    throw new SqlError(
      3939,
      `Table has multiple constraints with the name '${name}'. Use constraint specific 'DROP' clause.`,
    );
  }
  if (found === 0) {
    const error =
      type === 'check'
        ? noSuchCheck(name)
        : type === 'any'
          ? new SqlError(3940, `Constraint '${name}' does not exist.`)
          : cannotDrop(name);
    if (!ifExists) throw error;
    context.warn(error.code, error.message, 'Note');
  }
  if (key) keys?.dropped.push(key);
  draft.checks = draft.checks.filter((other) => other !== check);
  draft.indexes = draft.indexes.filter((other) => other !== index);
}
