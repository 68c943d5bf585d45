import { createHash } from 'node:crypto';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { type CheckDefinition, printExpression } from '../parser/index.ts';
import { checkName, sameName, unusedName } from './names.ts';
import { checkStorable, columnsUsedBy } from './stored-expressions.ts';
import type { TableDraft } from './table-draft.ts';

/** Dolt names a check after its text, not by a counter, so two branches that add different checks do not clash. */
function generatedName(draft: TableDraft, expression: string): string {
  const digest = createHash('sha512').update(expression).digest().readUIntBE(0, 5);
  const name = `${draft.name.slice(0, 51)}_chk_${digest.toString(32).padStart(8, '0')}`;
  return unusedName(
    name,
    draft.checks.map((check) => check.name),
    0,
  );
}

export function addCheck(draft: TableDraft, definition: CheckDefinition, context: StatementContext): void {
  const expression = printExpression(definition.expression);
  const name = definition.name ?? generatedName(draft, expression);
  checkName('constraint', name);
  if (draft.findCheck(name)) throw new SqlError(3822, `Duplicate check constraint name '${name}'.`);
  checkStorable(definition.expression, 'check', name, context);
  for (const used of columnsUsedBy(definition.expression)) {
    const column = draft.findColumn(used);
    if (!column) throw new SqlError(3820, `Check constraint '${name}' refers to non-existing column '${used}'.`);
    if (definition.column !== undefined && !sameName(used, definition.column)) {
      throw new SqlError(3813, `Column check constraint '${name}' references other column.`);
    }
    if (column.schema.autoIncrement)
      throw new SqlError(3818, `Check constraint '${name}' cannot refer to an auto-increment column.`);
  }
  draft.checks.push({ name, expression, enforced: definition.enforced });
}
