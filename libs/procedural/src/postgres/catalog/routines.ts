import type { Environment } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import type { CreateRoutine, ParameterSyntax } from '../syntax/ast.ts';
import { arrayOf, type PgType, plain, type RecordField, recordOf, TYPES } from '../types/types.ts';
import { definitionOf, objectsNamed } from './objects.ts';
import { resolveTypeName } from './user-types.ts';

export interface Parameter extends Omit<ParameterSyntax, 'type'> {
  readonly type: PgType;
}

/** A function or a procedure, with its types looked up. */
export interface Routine {
  readonly definition: CreateRoutine;
  readonly database: string;
  readonly parameters: readonly Parameter[];
  /** What a call gives values for. A procedure is given its OUT parameters too. */
  readonly inputs: readonly Parameter[];
  readonly returns: PgType;
  /** What its rows hold: the fields of a composite result, or else one value. */
  readonly columns: readonly RecordField[];
  /** Its input types, as in `integer,text`. */
  readonly signature: string;
}

export const isOutput = ({ mode }: { readonly mode: Parameter['mode'] }): boolean =>
  mode === 'out' || mode === 'inout' || mode === 'column';

const WILDCARDS = new Map<string, 'element' | 'array'>([
  ['anyelement', 'element'],
  ['anycompatible', 'element'],
  ['anynonarray', 'element'],
  ['anyarray', 'array'],
  ['anycompatiblearray', 'array'],
]);

/** Of a polymorphic routine's type, before a call has settled it. */
export const wildcardOf = ({ name }: { readonly name: string }): 'element' | 'array' | undefined => WILDCARDS.get(name);
export const isPolymorphic = ({ parameters }: CreateRoutine): boolean =>
  parameters.some(({ type }) => wildcardOf(type));

/** A parameter's length or precision is not kept. */
function parameterType(syntax: ParameterSyntax['type'], env: Environment, element?: PgType): PgType {
  const wildcard = wildcardOf(syntax);
  if (wildcard && element) return wildcard === 'array' ? arrayOf(element) : element;
  if (wildcard) return { ...(wildcard === 'array' ? arrayOf(TYPES.text) : TYPES.text), name: syntax.name };
  const type = resolveTypeName(syntax, env);
  return type.domain ? type : plain(type);
}

export function signatureOf(parameters: readonly ParameterSyntax[], env: Environment): string {
  return parameters
    .filter(({ mode }) => mode !== 'out' && mode !== 'column')
    .map(({ type }) => parameterType(type, env))
    .map((type) => type.domain?.name ?? type.name)
    .join();
}

/** `element` is what `anyelement` stands for in one call. */
export function resolveRoutine(definition: CreateRoutine, env: Environment, element?: PgType): Routine {
  if (definition.returns && wildcardOf(definition.returns) && !isPolymorphic(definition))
    fail('42P13', 'cannot determine result data type');
  const parameters = definition.parameters.map((parameter) => ({
    ...parameter,
    type: parameterType(parameter.type, env, element),
  }));
  const outputs = parameters.filter(isOutput).map(({ name, type }, at) => ({ name: name ?? `column${at + 1}`, type }));
  const isProcedure = definition.type === 'procedure';
  const declared = definition.returns && parameterType(definition.returns, env, element);
  const implied =
    outputs.length > 1 || (isProcedure && outputs.length > 0)
      ? recordOf(outputs)
      : (outputs[0]?.type ?? (isProcedure ? TYPES.void : undefined));
  if (declared && implied && declared.name !== implied.name)
    fail('42P13', `function result type must be ${implied.name} because of OUT parameters`);
  const returns = implied ?? declared ?? fail('42P13', 'function result type must be specified');
  return {
    definition,
    database: env.context.catalog.databaseName(),
    parameters,
    inputs: parameters.filter(({ mode }) => mode !== 'column' && (mode !== 'out' || isProcedure)),
    returns,
    columns: (returns.kind === 'record' && returns.fields) || [
      { name: parameters.find(isOutput)?.name ?? '', type: returns },
    ],
    signature: signatureOf(definition.parameters, env),
  };
}

export function routinesNamed(kind: 'function' | 'procedure', name: string, env: Environment): Routine[] {
  return objectsNamed(kind, name, env.context).map((object) => resolveRoutine(definitionOf(object), env));
}

export const titleOf = ({ definition, signature }: Routine): string => `${definition.name}(${signature})`;
