// The objects that are stored as their text: routines, triggers, types and views.
import { fail, refuse } from '../errors.ts';
import type {
  ConstraintSyntax,
  CreateRoutine,
  CreateTrigger,
  CreateType,
  CreateView,
  Drop,
  ParameterSyntax,
} from './ast.ts';
import { condition } from './clauses.ts';
import type { Parser } from './parser.ts';
import { columnDefinition, written } from './tables.ts';
import { typeName } from './type-names.ts';

/** Such objects live in the current database. */
export function localName(parser: Parser): string {
  const { database, name } = parser.objectName();
  return database === undefined
    ? name
    : fail('3F000', `schema "${database}" does not exist`, { hint: 'Every object is in the schema "public".' });
}

function parameter(parser: Parser): ParameterSyntax {
  const mode = parser.accept('in', 'out') ? 'inout' : (parser.acceptAny('in', 'out', 'inout', 'variadic') ?? 'in');
  const unnamed = parser.attempt(() => {
    const type = typeName(parser);
    return parser.atAny(',', ')', 'default', '=') ? type : undefined;
  });
  const name = unnamed ? undefined : parser.name();
  const type = unnamed ?? typeName(parser);
  return { mode, name, type, default: parser.acceptAny('default', '=') ? written(parser) : undefined };
}

export function language(parser: Parser): 'plpgsql' | 'sql' {
  const name = (parser.token.type === 'string' ? parser.string() : parser.name()).toLowerCase();
  return name === 'plpgsql' || name === 'sql' ? name : refuse(`the language "${name}"`, 'Use plpgsql or sql.');
}

/** `RETURN expression`, or `BEGIN ATOMIC ... END`. */
function inlineBody(parser: Parser): string {
  const { start } = parser.token;
  if (parser.accept('return')) {
    parser.unit(() => parser.expression());
    return parser.textFrom(start);
  }
  parser.expect('begin', 'atomic');
  const first = parser.token.start;
  for (let open = 1; ; ) {
    const token = parser.token.type === 'end' ? parser.unexpected() : parser.take();
    open += Number(token.key === 'case') - Number(token.key === 'end');
    if (open === 0) return parser.text.slice(first, token.start);
  }
}

type Traits = Partial<Pick<CreateRoutine, 'language' | 'volatility' | 'strict' | 'body'>>;

function trait(parser: Parser): Traits {
  const volatility = parser.acceptAny('immutable', 'stable', 'volatile');
  if (volatility) return { volatility };
  if (parser.accept('language')) return { language: language(parser) };
  if (parser.accept('as')) return { body: parser.string() };
  if (parser.atAny('return', 'begin')) return { body: inlineBody(parser), language: 'sql' };
  if (parser.accept('strict') || parser.accept('returns', 'null', 'on', 'null', 'input')) return { strict: true };
  // A routine has its caller's rights, whatever it says, and the rest are hints for PostgreSQL's planner.
  if (parser.accept('security')) parser.expectAny('definer', 'invoker');
  else if (parser.accept('parallel')) parser.label();
  else if (parser.acceptAny('cost', 'rows')) parser.take();
  else if (parser.accept('set', 'search_path')) {
    parser.expectAny('to', '=', 'from');
    parser.list(() => parser.take());
  } else if (parser.at('set')) refuse("SET in a routine's head, other than search_path");
  else if (!parser.accept('called', 'on', 'null', 'input') && !parser.accept('not', 'leakproof'))
    parser.expect('leakproof');
  return {};
}

export function createRoutine(parser: Parser, type: 'function' | 'procedure', replaces: boolean): CreateRoutine {
  const name = localName(parser);
  const parameters = parser.bracketedList(() => parameter(parser));
  const hasResult = type === 'function' && !parser.at('returns', 'null') && parser.accept('returns');
  const isTable = hasResult && parser.accept('table');
  if (isTable)
    parameters.push(
      ...parser.bracketedList((): ParameterSyntax => ({ mode: 'column', name: parser.name(), type: typeName(parser) })),
    );
  const returnsSet = isTable || (hasResult && parser.accept('setof'));
  const returns = hasResult && !isTable ? typeName(parser) : undefined;
  let traits: Traits = {};
  while (!parser.atEnd()) traits = { ...traits, ...trait(parser) };
  const {
    language = fail('42P13', 'no language specified'),
    body = fail('42P13', 'no function body specified'),
    volatility = 'volatile',
    strict = false,
  } = traits;
  return {
    kind: 'createRoutine',
    type,
    name,
    replaces,
    parameters,
    returns,
    returnsSet,
    language,
    volatility,
    strict,
    body,
  };
}

export function createTrigger(parser: Parser, replaces: boolean): CreateTrigger {
  const name = parser.name();
  if (parser.at('instead')) refuse('INSTEAD OF triggers');
  const timing = parser.expectAny('before', 'after');
  const events: CreateTrigger['events'][number][] = [];
  let columns: string[] | undefined;
  do {
    events.push(parser.expectAny('insert', 'update', 'delete', 'truncate'));
    if (events.at(-1) === 'update' && parser.accept('of')) columns = parser.list(() => parser.name());
  } while (parser.accept('or'));
  parser.expect('on');
  const table = parser.objectName();
  if (parser.at('referencing')) refuse('transition tables');
  const level =
    parser.accept('for', 'each') || parser.accept('for') ? parser.expectAny('row', 'statement') : 'statement';
  if (level === 'row' && events.includes('truncate')) refuse('TRUNCATE FOR EACH ROW triggers');
  const when = parser.accept('when') ? parser.bracketed(() => condition(parser, 'WHEN')) : undefined;
  parser.expect('execute');
  parser.expectAny('function', 'procedure');
  const called = localName(parser);
  const args = parser.bracketedList(() => parser.take().value);
  return { kind: 'createTrigger', name, replaces, timing, events, columns, table, level, when, function: called, args };
}

export function createType(parser: Parser): CreateType {
  const name = localName(parser);
  if (!parser.accept('as') || parser.at('range')) refuse('types other than enums, composites and domains');
  if (parser.accept('enum'))
    return { kind: 'createType', name, shape: { is: 'enum', members: parser.bracketedList(() => parser.string()) } };
  return {
    kind: 'createType',
    name,
    shape: { is: 'composite', fields: parser.bracketedList(() => ({ name: parser.name(), type: typeName(parser) })) },
  };
}

export function createDomain(parser: Parser): CreateType {
  const name = localName(parser);
  parser.accept('as');
  const constraints: ConstraintSyntax[] = [];
  const base = columnDefinition(parser, 'value', constraints);
  const checks = constraints.map((found) =>
    found.is === 'check' ? found : fail('42601', 'a domain can have no keys'),
  );
  return { kind: 'createType', name, shape: { is: 'domain', base, checks } };
}

export function createView(parser: Parser, replaces: boolean): CreateView {
  const name = localName(parser);
  const columns = parser.at('(') ? parser.names() : undefined;
  parser.expect('as');
  const { start } = parser.token;
  const query = parser.query();
  if (parser.at('with')) refuse('WITH CHECK OPTION');
  return { kind: 'createView', name, replaces, columns, query, queryText: parser.textFrom(start) };
}

export function drop(parser: Parser, type: Drop['type']): Drop {
  parser.accept('concurrently');
  const ifExists = parser.accept('if', 'exists');
  const targets = parser.list(() => ({
    name: parser.objectName(),
    parameters: parser.at('(') ? parser.bracketedList(() => parameter(parser)) : undefined,
    table: type === 'trigger' ? (parser.accept('on') ? parser.objectName() : parser.unexpected()) : undefined,
  }));
  return { kind: 'drop', type, targets, ifExists, cascades: parser.acceptAny('cascade', 'restrict') === 'cascade' };
}
