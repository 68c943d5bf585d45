import { z } from 'zod';

type CamelName<Name> = Name extends `${infer Head}_${infer Tail}` ? `${Head}${Capitalize<CamelName<Tail>>}` : Name;

/** A shape from the contract as the code spells it: `created_at` becomes `createdAt`. */
export type Camel<T> = T extends Date
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Camel<Item>[]
    : T extends object
      ? { readonly [Key in keyof T as CamelName<Key>]: Camel<T[Key]> }
      : T;

type Convert = (value: unknown) => unknown;

const camelName = (name: string): string => name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
const unchanged: Convert = (value) => value;

/**
 * The schema says which keys are ours, so keys that are users' data (a record's) stay as they are. Only the fields that
 * it names are copied, so a handler that returns a whole row cannot leak the rest of it.
 */
function converter(schema: z.core.$ZodType, toWire: boolean): Convert {
  if (schema instanceof z.ZodObject) {
    const fields = Object.entries<z.ZodType>(schema.shape).map(([name, field]) => {
      const [from, to] = toWire ? [camelName(name), name] : [name, camelName(name)];
      return { from, to, convert: converter(field, toWire) };
    });
    return (value) => {
      const result: Record<string, unknown> = {};
      for (const { from, to, convert } of fields) {
        const field = (value as Record<string, unknown>)[from];
        if (field !== undefined) result[to] = field === null ? null : convert(field);
      }
      return result;
    };
  }
  if (schema instanceof z.ZodArray) {
    const convert = converter(schema.element, toWire);
    return convert === unchanged ? unchanged : (value) => (value as unknown[]).map(convert);
  }
  const wraps = schema instanceof z.ZodOptional || schema instanceof z.ZodNullable || schema instanceof z.ZodDefault;
  return wraps ? converter(schema.unwrap(), toWire) : unchanged;
}

export const toWire = (schema: z.ZodType): Convert => converter(schema, true);
export const fromWire = (schema: z.ZodType): Convert => converter(schema, false);
