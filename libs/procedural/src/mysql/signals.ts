import { type Expression, SqlError, type VariableTarget } from '@rowhouse/sql';
import { type Parser, variableTarget } from '@rowhouse/sql/extension';
import { type ConditionPattern, findVariable } from '../machine/program.ts';
import type { Body } from './body.ts';

const CONDITION_ITEMS = [
  'message_text',
  'mysql_errno',
  'class_origin',
  'subclass_origin',
  'constraint_catalog',
  'constraint_schema',
  'constraint_name',
  'catalog_name',
  'schema_name',
  'table_name',
  'column_name',
  'cursor_name',
];

/** An error number or a SQLSTATE. */
export function conditionValue(parser: Parser): ConditionPattern {
  if (parser.accept('sqlstate')) {
    parser.accept('value');
    const state = parser.string();
    if (!/^(?!00)[\dA-Z]{5}$/.test(state)) throw new SqlError(1407, `Bad SQLSTATE: '${state}'`);
    return { kind: 'state', state };
  }
  const code = parser.integer();
  if (code === 0) throw new SqlError(1525, "Incorrect CONDITION value: '0'");
  return { kind: 'code', code };
}

export function namedCondition(body: Body): ConditionPattern {
  const name = body.parser.name('a condition');
  const pattern = body.lookUp(name, (block) => block.conditions);
  if (!pattern) throw new SqlError(1319, `Undefined CONDITION: ${name}`);
  return pattern;
}

export function checkTarget<Target extends VariableTarget>(body: Body, target: Target): Target {
  if (target.kind === 'userVariable') return target;
  if (target.table === undefined && findVariable(body.scope, target.name) !== undefined) return target;
  throw new SqlError(1327, `Undeclared variable: ${target.name}`);
}

export function signal(body: Body, again: boolean): void {
  const { parser } = body;
  const omitted = again && (parser.atEnd() || parser.at('set'));
  const pattern = omitted ? undefined : parser.at('sqlstate') ? conditionValue(parser) : namedCondition(body);
  if (pattern && pattern.kind !== 'state') {
    throw new SqlError(1646, 'SIGNAL/RESIGNAL can only use a CONDITION defined with SQLSTATE');
  }
  const items = new Map<string, Expression>();
  if (parser.accept('set')) {
    do {
      const name = parser.expectAny(...CONDITION_ITEMS);
      if (items.has(name)) throw new SqlError(1641, `Duplicate condition information item '${name.toUpperCase()}'`);
      parser.expect('=');
      items.set(name, parser.expression());
    } while (parser.accept(','));
  }
  body.emit({ kind: 'raise', again, state: pattern?.state, items });
}

export function getDiagnostics(body: Body): void {
  const { parser } = body;
  const stacked = parser.acceptAny('current', 'stacked') === 'stacked';
  parser.expect('diagnostics');
  const condition = parser.accept('condition') ? parser.expression() : undefined;
  const names = condition ? ['returned_sqlstate', ...CONDITION_ITEMS] : ['number', 'row_count'];
  const items = parser.list(() => {
    const target = checkTarget(body, variableTarget(parser));
    parser.expect('=');
    return { target, name: parser.expectAny(...names) };
  });
  body.emit({ kind: 'diagnose', stacked, condition, items });
}
