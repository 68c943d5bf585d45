import type { Expression } from '@rowhouse/sql';
import { builtIn, cast, isVariable } from '../binding/nodes.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { executeProcedure, executeText, type WrittenArgument } from '../runtime/procedures.ts';
import type { Action } from '../runtime/steps.ts';
import { LONG_TEXT } from '../types/data-type.ts';
import { textLiteral } from './literals.ts';
import type { Reader } from './reader.ts';
import { atAlias } from './sources.ts';

/** These reach files, mail, other servers or the operating system. */
const OUTSIDE_PROCEDURES = /^(sys\.)?(xp_|sp_oa|sp_send_dbmail|sp_configure|sp_addlinked|sp_start_job|sp_addmessage)/i;

function atArgument(reader: Reader): boolean {
  const { kind, key } = reader.token;
  return kind === 'word' || kind === 'quoted'
    ? key === 'null' ||
        key === 'default' ||
        (atAlias(reader) && !reader.at('enable trigger') && !reader.at('disable trigger'))
    : kind !== 'end' && (kind !== 'symbol' || '-+?'.includes(key));
}

function argument(reader: Reader): WrittenArgument {
  const name = reader.token.kind === 'variable' && reader.peek().key === '=' ? reader.next().text : undefined;
  if (name) reader.next();
  if (reader.accept('default')) return { name };
  if (reader.atTableVariable()) return { name, table: reader.next().text };
  // A bare word is a string.
  const value = reader.atName() && reader.peek().key !== '(' ? textLiteral(reader.name()) : reader.value();
  if (!reader.acceptOne('output', 'out')) return { name, value };
  if (!isVariable(value))
    throw new TsqlError(179, 'Cannot use the OUTPUT option when passing a constant to a stored procedure.');
  return { name, value, output: value.variable };
}

/** After EXEC. */
export function execution(reader: Reader): Action {
  reader.checkOutsideFunction('execute');
  if (reader.at('as')) throw notSupported('EXECUTE AS');
  if (reader.at('(')) {
    const text = reader.bracketed(() => reader.value());
    if (reader.at('at') || reader.at('as')) throw notSupported(`EXECUTE ... ${reader.token.text.toUpperCase()}`);
    return executeText(unbounded(text), reader.grammar);
  }
  const status = reader.token.kind === 'variable' && reader.peek().key === '=' ? reader.variable() : undefined;
  if (status) reader.next();
  const procedure = reader.token.kind === 'variable' ? reader.variable() : reader.objectName();
  if (OUTSIDE_PROCEDURES.test(procedure.name)) throw notSupported(`The procedure ${procedure.name}`);
  const args = atArgument(reader) ? reader.list(() => argument(reader)) : [];
  if (args.some(({ name }, at) => name === undefined && args[at - 1]?.name !== undefined))
    throw new TsqlError(
      119,
      "After the form '@name = value' has been used, all subsequent parameters must be passed in the form '@name = value'.",
    );
  if (reader.at('with result sets')) throw notSupported('WITH RESULT SETS');
  reader.accept('with recompile');
  return executeProcedure(procedure, args, status, reader.grammar);
}

/** EXEC joins its parts without the limit of 8,000 bytes, and passes over those that are NULL. */
function unbounded(text: Expression): Expression {
  const parts = (node: Expression): Expression[] =>
    node.kind === 'call' && node.name === 'tsql$+' ? node.args.flatMap(parts) : [node];
  return builtIn('concat', cast(textLiteral(''), LONG_TEXT, false), ...parts(text));
}
