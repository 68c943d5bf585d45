import { formatValue, isText, type Value } from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import type { TypedValue } from '../source/index.ts';
import { VARIABLE_ALIASES, type VariableDefinition } from './definitions.ts';

const SWITCH_POSITIONS: ReadonlyMap<string, number> = new Map([
  ['0', 0],
  ['off', 0],
  ['false', 0],
  ['1', 1],
  ['on', 1],
  ['true', 1],
]);

/** MySQL's and Dolt's, which would change results or keep a log. */
const LACKING = new Set([
  'timestamp',
  'insert_id',
  'profiling',
  'general_log',
  'slow_query_log',
  'dolt_override_schema',
]);

export function unknownVariable(name: string): SqlError {
  if (LACKING.has(name)) return unsupported(`the variable ${name}`);
  return new SqlError(1193, `Unknown system variable '${name}'`);
}

function coerce(definition: VariableDefinition, { value, type }: TypedValue): Value {
  const { name } = definition;
  const text = formatValue(value, type);
  const wrongValue = (): SqlError => new SqlError(1231, `Variable '${name}' can't be set to the value of '${text}'`);
  if (value === null) {
    if (definition.nullable || definition.default === null) return null;
    throw wrongValue();
  }
  if (definition.type.kind === 'integer' && !definition.type.boolean) {
    if (type.kind !== 'integer') throw new SqlError(1232, `Incorrect argument type to variable '${name}'`);
    return definition.type.unsigned && (value as number) < 0 ? 0 : value;
  }
  const coerced = isText(definition.type)
    ? (definition.normalize ?? String)(text)
    : SWITCH_POSITIONS.get(text.toLowerCase());
  if (coerced !== undefined) return coerced;
  throw name === 'time_zone' ? new SqlError(1298, `Unknown or incorrect time zone: '${text}'`) : wrongValue();
}

/** The system variables of the server, or of one session, which starts as a copy of the server's. Names are in lower case. */
export class VariableStore {
  readonly #definitions: ReadonlyMap<string, VariableDefinition>;
  readonly #values: Map<string, Value>;
  readonly #global: VariableStore | undefined;

  private constructor(
    definitions: ReadonlyMap<string, VariableDefinition>,
    values: Map<string, Value>,
    global?: VariableStore,
  ) {
    this.#definitions = definitions;
    this.#values = values;
    this.#global = global;
  }

  static global(definitions: readonly VariableDefinition[]): VariableStore {
    return new VariableStore(
      new Map(definitions.map((definition) => [definition.name, definition])),
      new Map(definitions.map((definition) => [definition.name, definition.default])),
    );
  }

  forSession(): VariableStore {
    const own = [...this.#values].filter(([name]) => this.#definitions.get(name)?.scope !== 'global');
    return new VariableStore(this.#definitions, new Map(own), this);
  }

  definition(name: string): VariableDefinition | undefined {
    return this.#definitions.get(VARIABLE_ALIASES.get(name) ?? name);
  }

  /** In order of name. */
  definitions(): VariableDefinition[] {
    return [...this.#definitions.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get(name: string): Value {
    const value = this.#values.get(name);
    if (value !== undefined) return value;
    const alias = VARIABLE_ALIASES.get(name);
    if (alias) return this.get(alias);
    if (!this.#global) throw unknownVariable(name);
    return this.#global.get(name);
  }

  /** Stores a value as it is, even in a read-only variable. */
  put(name: string, value: Value): void {
    const definition = this.definition(name);
    if (!definition) throw unknownVariable(name);
    this.#values.set(definition.name, value);
  }

  /** The value that `SET name = given` would store here. `undefined` stands for DEFAULT. */
  check(name: string, given: TypedValue | undefined): Value {
    const definition = this.definition(name);
    if (!definition) throw unknownVariable(name);
    const value = given ? coerce(definition, given) : this.#global ? this.#global.get(name) : definition.default;
    if (definition.readOnly && definition.scope === 'global')
      throw new SqlError(1238, `Variable '${name}' is a read only variable`);
    if (definition.readOnly && value !== this.get(name)) throw unsupported(`changing ${name}`);
    if (definition.scope === 'global' && this.#global) {
      throw new SqlError(1229, `Variable '${name}' is a GLOBAL variable and should be set with SET GLOBAL`);
    }
    if (definition.scope === 'session' && !this.#global) {
      throw new SqlError(1228, `Variable '${name}' is a SESSION variable and can't be used with SET GLOBAL`);
    }
    return value;
  }
}
