import type { Expression, FrameBound, OrderTerm, WindowSpecification } from '@rowhouse/sql';
import { comparison } from '../binding/comparisons.ts';
import { builtIn, cast, custom, isLiteral, literal, NULL, parse, READS_DATA } from '../binding/nodes.ts';
import { retyped, shiftedRow } from '../binding/queries.ts';
import { type FunctionArgument, storedFunctionCall } from '../binding/routine-calls.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { DATE_PARTS } from '../functions/dates.ts';
import { FUNCTIONS } from '../functions/index.ts';
import { METADATA } from '../functions/metadata.ts';
import { INTEGER } from '../types/data-type.ts';
import { objectNameOf } from './names.ts';
import type { Reader } from './reader.ts';
import { scalarType } from './types.ts';

/** The engine's names for aggregates and window functions. */
export const SUMMARIES: ReadonlyMap<string, string> = new Map([
  ...['sum', 'avg', 'string_agg', 'percentile_cont', 'percentile_disc'].map(
    (name) => [name, `tsql$agg$${name}`] as const,
  ),
  ...'count min max grouping row_number rank dense_rank ntile percent_rank cume_dist lag lead first_value last_value'
    .split(' ')
    .map((name) => [name, name] as const),
  ...Object.entries({
    count_big: 'count',
    grouping_id: 'grouping',
    stdev: 'stddev_samp',
    stdevp: 'stddev_pop',
    var: 'var_samp',
    varp: 'var_pop',
  }),
]);
/** Version control's, which keep their MySQL names. */
const DOLT_FUNCTIONS = /^(dolt_\w+|active_branch|has_ancestor|hashof)$/;
const CAST_LENGTH = 30;

const keyword = (word: string): Expression => ({ kind: 'keyword', word });

export function orderTerms(reader: Reader): OrderTerm[] {
  return reader.list(() => ({ expression: reader.value(), descending: reader.acceptOne('asc', 'desc') === 'desc' }));
}

function frameBound(reader: Reader): FrameBound {
  if (reader.accept('current row')) return { kind: 'currentRow' };
  if (reader.accept('unbounded'))
    return {
      kind: reader.expect('preceding', 'following') === 'preceding' ? 'unboundedPreceding' : 'unboundedFollowing',
    };
  const offset = literal(reader.integer(), INTEGER);
  return { kind: reader.expect('preceding', 'following'), offset };
}

export function windowSpecification(reader: Reader): WindowSpecification {
  if (!reader.at('(')) return { base: reader.name(), partitionBy: [], orderBy: [] };
  return reader.bracketed(() => {
    const base =
      reader.atName() && !['partition', 'rows', 'range'].includes(reader.token.key) ? reader.name() : undefined;
    const partitionBy = reader.accept('partition by') ? reader.list(() => reader.value()) : [];
    const orderBy = reader.accept('order by') ? orderTerms(reader) : [];
    const unit = reader.acceptOne('rows', 'range');
    if (!unit) return { base, partitionBy, orderBy };
    const hasEnd = reader.accept('between');
    const start = frameBound(reader);
    return {
      base,
      partitionBy,
      orderBy,
      frame: { unit, start, end: hasEnd && reader.expect('and') ? frameBound(reader) : { kind: 'currentRow' } },
    };
  });
}

export function summary(
  name: string,
  args: readonly Expression[],
  rest: { distinct?: boolean; orderBy?: OrderTerm[]; over?: WindowSpecification } = {},
): Expression {
  const call = { kind: 'call', name: SUMMARIES.get(name) as string, args, ...rest } as const;
  if (args.length === 3 && (name === 'lag' || name === 'lead')) return shiftedRow(call);
  return name === 'count' || name.startsWith('grouping') ? retyped(call, INTEGER) : call;
}

function summaryCall(reader: Reader, name: string): Expression {
  const { args, distinct } = reader.bracketed(() => ({
    distinct: reader.acceptOne('distinct', 'all') === 'distinct',
    args: reader.accept('*') || reader.at(')') ? [] : reader.list(() => reader.value()),
  }));
  if (reader.at('ignore nulls')) throw notSupported('IGNORE NULLS');
  const orderBy = reader.accept('within group')
    ? reader.bracketed(() => reader.expect('order by') && orderTerms(reader))
    : undefined;
  const over = reader.accept('over') ? windowSpecification(reader) : undefined;
  if (!name.startsWith('percentile')) return summary(name, args, { distinct, orderBy, over });
  if (orderBy?.length !== 1 || args.length !== 1 || !over)
    throw new TsqlError(10754, `The function '${name}' takes one fraction, WITHIN GROUP with one key, and OVER.`);
  const [{ expression, descending }] = orderBy;
  return {
    kind: 'call',
    name: `${SUMMARIES.get(name)}${descending ? '_desc' : ''}`,
    args: [expression, args[0]],
    over,
  };
}

function datePart(reader: Reader, name: string): Expression {
  const written = reader.take('word', 'quoted');
  const part = DATE_PARTS.get(written.toLowerCase());
  if (!part) throw new TsqlError(155, `'${written}' is not a recognized ${name} option.`);
  return keyword(part);
}

/** Reads what stands in the brackets of a function with a syntax of its own. */
function specialForm(reader: Reader, name: string): Expression | undefined {
  const tries = name.startsWith('try_');
  const after = (word: string): Expression => {
    reader.expect(word);
    return reader.value();
  };
  switch (name.replace(/^try_(?=cast|convert|parse)/, '')) {
    case 'cast':
    case 'parse': {
      const operand = reader.value();
      reader.expect('as');
      const type = scalarType(reader, CAST_LENGTH);
      return name.endsWith('cast')
        ? cast(operand, type, tries)
        : parse(operand, type, tries, reader.at('using') ? after('using') : undefined);
    }
    case 'convert': {
      const type = scalarType(reader, CAST_LENGTH);
      return cast(after(','), type, tries, reader.at(',') ? after(',') : undefined);
    }
    case 'iif':
      return builtIn('case', reader.condition(), after(','), after(','));
    case 'nullif': {
      const first = reader.value();
      return builtIn('case', comparison('=', first, after(',')), NULL, first);
    }
    case 'trim': {
      const side = reader.acceptOne('leading', 'trailing', 'both') ?? 'both';
      const first = reader.at('from') ? undefined : reader.value();
      const args = reader.at('from') ? [after('from'), first] : [first];
      return builtIn(
        { leading: 'ltrim', trailing: 'rtrim', both: 'trim' }[side],
        ...args.filter((arg) => arg !== undefined),
      );
    }
    case 'isjson':
      return builtIn(
        name,
        reader.value(),
        ...(reader.accept(',') ? [keyword(reader.expect('value', 'array', 'object', 'scalar'))] : []),
      );
    case 'json_object':
    case 'json_array': {
      const isEmpty = reader.at(')') || reader.at('null on') || reader.at('absent on');
      const args = isEmpty
        ? []
        : reader.list(() => (name === 'json_array' ? [reader.value()] : [reader.value(), after(':')])).flat();
      const rule =
        reader.acceptOne('null on null', 'absent on null') ??
        (name === 'json_array' ? 'absent on null' : 'null on null');
      return builtIn(name, literal(Number(rule === 'absent on null'), INTEGER), ...args);
    }
    default:
      return undefined;
  }
}

/** Checks the name and the number of arguments now, so that a routine is refused when it is created. */
export function builtInCall(reader: Reader, name: string, args: readonly Expression[]): Expression {
  const { functions } = reader.context;
  const own = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : functions.get(`tsql$${name}`);
  if (!own && DOLT_FUNCTIONS.test(name) && functions.has(name))
    return custom(name, [{ kind: 'call', name, args }, READS_DATA], ([bound]) => bound);
  if (!own)
    throw name[0] === '@'
      ? new TsqlError(137, `Must declare the scalar variable "${name}".`)
      : new TsqlError(195, `'${name}' is not a recognized built-in function name.`);
  const [least, most] = own.arity;
  if (args.length < least || args.length > most)
    throw new TsqlError(
      least === most ? 174 : 189,
      `The ${name} function requires ${least === most ? least : `${least} to ${Math.min(most, 254)}`} argument(s).`,
    );
  return Object.hasOwn(METADATA, name)
    ? custom(name, [builtIn(name, ...args), READS_DATA], ([bound]) => bound)
    : builtIn(name, ...args);
}

export function functionArguments(reader: Reader): FunctionArgument[] {
  const argument = (): FunctionArgument =>
    reader.atTableVariable()
      ? { kind: 'tableVariable', name: reader.next().text }
      : reader.accept('default')
        ? { kind: 'default' }
        : reader.value();
  return reader.bracketed(() => (reader.at(')') ? [] : reader.list(argument)));
}

/** From the opening bracket. */
export function functionCall(reader: Reader, parts: readonly string[]): Expression {
  if (parts.length > 1) return storedFunctionCall(objectNameOf(parts), functionArguments(reader), reader.grammar);
  const name = parts[0].toLowerCase();
  if (SUMMARIES.has(name)) return summaryCall(reader, name);
  return reader.bracketed(() => {
    const special = specialForm(reader, name);
    if (special) return special;
    const takesPart = /^date(add|diff|diff_big|name|part|trunc)$/.test(name);
    if ((name === 'checksum' || name === 'binary_checksum') && reader.at('*'))
      throw notSupported(`${name.toUpperCase()}(*)`);
    const args = takesPart ? [datePart(reader, name)] : reader.at(')') ? [] : [reader.value()];
    while (reader.accept(',')) args.push(reader.value());
    return builtInCall(reader, name, args);
  });
}

/** In ORDER BY, a bare number is a column's position. */
export function positional(term: OrderTerm): OrderTerm {
  const { expression } = term;
  return isLiteral(expression) && expression.type === INTEGER
    ? { ...term, expression: { kind: 'number', form: 'integer', text: String(expression.value) } }
    : term;
}
