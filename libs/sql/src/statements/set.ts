import { type Charset, findCharset, findCollation, LONGTEXT } from '@rowhouse/values';
import type { CompiledStatement, Effect, Execution } from '../engine/execution.ts';
import { compileAssigner, compileValue } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { collationMismatch, unknownCharset, unknownCollation, unsupported } from '../errors.ts';
import { descendantsOf, type Expression, type SetItem, type SystemVariableReference } from '../parser/index.ts';
import type { TypedValue } from '../source/index.ts';
import { unknownVariable } from '../variables/variable-store.ts';

/** Evaluates and checks one item, and gives the step that assigns it. No item is assigned if any is refused. */
type Change = () => () => void;

/** Nothing that is compiled reads these, so pools that set them for each transaction keep their plans. */
const TRANSACTION_SETTINGS: ReadonlySet<string> = new Set([
  'autocommit',
  'transaction_isolation',
  'transaction_read_only',
]);

function changeNames(given: { charset?: string; collation?: string }, context: StatementContext): Change {
  const charset = findCharset(given.charset ?? 'utf8mb4');
  if (!charset) throw unknownCharset(given.charset ?? '');
  if (/^utf(16|32)/.test(charset.name)) throw unsupported(`${charset.name} as a client's character set`);
  const collation = findCollation(given.collation ?? charset.defaultCollation);
  if (!collation) throw unknownCollation(given.collation ?? '');
  if (collation.charset !== charset.name) throw collationMismatch(collation.name, charset.name);
  return () => () => context.setNames(charset.name, collation.name);
}

/** `undefined` is DEFAULT. A bare word, as in `SET sql_mode = ANSI`, is text. */
function compileSetting(value: Expression, context: StatementContext): () => TypedValue | undefined {
  if (value.kind === 'default') return () => undefined;
  const isWord = value.kind === 'column' && !value.table && !context.scope?.read(value);
  return isWord ? () => ({ value: value.name, type: LONGTEXT }) : compileValue(value, context);
}

function afterSessionChange(name: string, context: StatementContext): void {
  const { variables, transaction } = context;
  if (name === 'collation_connection') {
    variables.put('character_set_connection', findCollation(context.collation)?.charset ?? null);
  } else if (name === 'character_set_connection') {
    variables.put('collation_connection', (findCharset(variables.get(name) as string) as Charset).defaultCollation);
  }
  if (TRANSACTION_SETTINGS.has(name)) transaction.autocommit = variables.get('autocommit') === 1;
  else context.settingsChanged();
}

function changeSystemVariable(
  { name, scope }: SystemVariableReference,
  value: Expression,
  context: StatementContext,
): Change {
  if (scope === 'persist' || scope === 'persist_only') throw unsupported('SET PERSIST');
  const global = scope === 'global';
  if (global) context.catalog.require('SUPER');
  const store = global ? context.server.variables : context.variables;
  const evaluate = compileSetting(value, context);
  const definition = store.definition(name);
  return () => {
    const given = evaluate();
    if (!definition) {
      return () => {
        if (!given || !context.source.setVariable?.(name, given, global ? 'global' : 'session'))
          throw unknownVariable(name);
      };
    }
    const checked = store.check(name, given);
    // Without a scope, SET TRANSACTION speaks of the next transaction alone.
    if (scope === undefined && name === 'transaction_read_only') {
      return () => {
        context.transaction.readOnly = checked === 1;
      };
    }
    return () => {
      if (store.get(name) === checked) return;
      store.put(name, checked);
      if (!global) afterSessionChange(definition.name, context);
    };
  };
}

function compileChange(item: SetItem, context: StatementContext): Change {
  if (item.kind === 'names') return changeNames(item, context);
  const { target, value } = item;
  if (target.kind === 'systemVariable') return changeSystemVariable(target, value, context);
  if (target.kind === 'column' && !context.scope?.assigner(target)) {
    return changeSystemVariable(
      { kind: 'systemVariable', name: target.name.toLowerCase(), scope: 'session' },
      value,
      context,
    );
  }
  const assign = compileAssigner(target, context);
  const evaluate = compileValue(value, context);
  return () => {
    const given = evaluate();
    // A program's variables are assigned at once, left to right.
    if (target.kind === 'userVariable' && !context.scope) return () => assign(given);
    assign(given);
    return () => {};
  };
}

/** Only a SET that may read tables, through a subquery or a function, starts a transaction. */
export function effectOfSet(items: readonly SetItem[]): Effect {
  const nodes = items.flatMap((item) => (item.kind === 'variable' ? [...descendantsOf(item.value)] : []));
  return nodes.some((node) => 'query' in node || node.kind === 'call') ? 'read' : 'control';
}

export function compileSet(items: readonly SetItem[], context: StatementContext): CompiledStatement {
  const changes = items.map((item) => compileChange(item, context));
  function* run(): Execution {
    const { transaction } = context;
    const wasAutocommit = transaction.autocommit;
    const assignments: (() => void)[] = [];
    for (const change of changes) assignments.push(yield* context.resumer.run(change, undefined));
    for (const assign of assignments) assign();
    if (transaction.autocommit && !wasAutocommit) yield* context.commit();
  }
  return { run };
}
