import type { SystemVariableReference } from '@rowhouse/sql';
import { variableNode } from '../binding/nodes.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { assign } from '../runtime/actions.ts';
import type { Options } from '../runtime/session.ts';
import { engineAction, immediately, withValues } from '../runtime/steps.ts';
import { INTEGER, LONG_TEXT } from '../types/data-type.ts';
import { setCursorVariable } from './cursors.ts';
import { assignedValue } from './expressions.ts';
import { textLiteral } from './literals.ts';
import type { Reader } from './reader.ts';
import { xmlModification } from './xml-paths.ts';

const SWITCHES: Readonly<Record<string, keyof Options>> = { nocount: 'noCount', xact_abort: 'xactAbort' };
/** Each of these is always as given here. */
const FIXED: Readonly<Record<string, 'on' | 'off' | 'either'>> = {
  ...Object.fromEntries(
    'ansi_nulls ansi_padding ansi_warnings ansi_null_dflt_on concat_null_yields_null quoted_identifier'
      .split(' ')
      .map((name) => [name, 'on']),
  ),
  ...Object.fromEntries(
    'numeric_roundabort implicit_transactions cursor_close_on_commit arithignore noexec parseonly fmtonly'
      .split(' ')
      .map((name) => [name, 'off']),
  ),
  arithabort: 'either',
};

function setOptions(reader: Reader, changes: Partial<Options>): void {
  reader.emit(immediately((session) => session.setOptions({ ...session.options, ...changes })));
}

function switches(reader: Reader): void {
  const names = reader.list(() => reader.take('word').toLowerCase());
  const unknown = names.find((name) => !Object.hasOwn(SWITCHES, name) && !Object.hasOwn(FIXED, name));
  if (unknown) throw notSupported(`SET ${unknown.toUpperCase()}`);
  const state = reader.expect('on', 'off');
  for (const name of names) {
    if (SWITCHES[name]) setOptions(reader, { [SWITCHES[name]]: state === 'on' });
    else if (FIXED[name] !== state && FIXED[name] !== 'either')
      throw notSupported(`SET ${name.toUpperCase()} ${state.toUpperCase()}`);
  }
}

/** `SET @@dialect = 'mysql'`, and the engine's other settings. */
function engineSetting(reader: Reader): void {
  const first = reader.take('variable').slice(2).toLowerCase();
  const scope = (first === 'session' || first === 'global') && reader.accept('.') ? first : undefined;
  const target: SystemVariableReference = {
    kind: 'systemVariable',
    name: scope ? reader.take('word').toLowerCase() : first,
    scope,
  };
  if (target.name === 'dialect' && reader.routine) throw notSupported('Changing the dialect inside a routine');
  reader.expect('=');
  const word = reader.acceptOne('on', 'off');
  reader.emit(
    engineAction({
      kind: 'set',
      items: [{ kind: 'variable', target, value: word ? textLiteral(word) : reader.value() }],
    }),
  );
}

function valued(reader: Reader, name: string): void {
  if (name === 'dateformat') {
    const order = reader.atName() ? textLiteral(reader.name()) : reader.value();
    reader.emit(
      withValues([[order, LONG_TEXT]], ([given], session) => {
        const dateOrder = String(given).toLowerCase();
        if ([...dateOrder].sort().join('') !== 'dmy')
          throw new TsqlError(2741, `SET DATEFORMAT date order '${given}' is invalid.`);
        session.setOptions({ ...session.options, dateOrder });
      }),
    );
  } else {
    reader.emit(
      withValues([[reader.value(), INTEGER]], ([given], session) => {
        const value = Number(given);
        if (name === 'datefirst' && !(value >= 1 && value <= 7))
          throw new TsqlError(2742, `SET DATEFIRST ${value} is out of range.`);
        if (name === 'rowcount' && value < 0)
          throw new TsqlError(507, 'Invalid argument for SET ROWCOUNT. Must be a non-null non-negative integer.');
        session.setOptions({ ...session.options, [name === 'datefirst' ? 'dateFirst' : 'rowLimit']: value });
      }),
    );
  }
}

function setVariable(reader: Reader): void {
  const variable = reader.variable();
  const current = variableNode(variable);
  reader.emit(
    assign(variable, reader.accept('. modify') ? xmlModification(reader, current) : assignedValue(reader, current)),
    1,
  );
}

function sessionOption(reader: Reader): void {
  const name = reader.acceptOne('dateformat', 'datefirst', 'rowcount');
  if (name) valued(reader, name);
  else if (reader.accept('identity_insert')) {
    const table = reader.objectName().name;
    setOptions(reader, { identityInsert: reader.expect('on', 'off') === 'on' ? table : undefined });
  } else if (reader.accept('transaction isolation level')) {
    // Every transaction reads a snapshot, and no reader ever waits, so this and the next have nothing to change.
    reader.expect('read uncommitted', 'read committed', 'repeatable read', 'snapshot', 'serializable');
  } else if (reader.acceptOne('deadlock_priority', 'lock_timeout', 'textsize')) {
    if (!reader.acceptOne('low', 'normal', 'high')) reader.value();
  } else if (reader.accept('language')) {
    const language = reader.next().text;
    if (!/^(us_)?english$/i.test(language)) throw notSupported(`SET LANGUAGE ${language}`);
  } else switches(reader);
}

export function setStatement(reader: Reader): void {
  const { kind, text } = reader.token;
  if (kind === 'variable' && !text.startsWith('@@')) {
    (reader.cursorVariables.has(text.toLowerCase()) ? setCursorVariable : setVariable)(reader);
  } else {
    reader.checkOutsideFunction('set');
    if (kind === 'variable') reader.list(() => engineSetting(reader));
    else sessionOption(reader);
  }
}
