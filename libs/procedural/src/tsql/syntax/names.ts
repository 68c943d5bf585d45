import type { ObjectName } from '@rowhouse/sql';
import { notSupported } from '../errors.ts';

/** The parts of `db.[my schema].t`, given as text. */
export function nameParts(text: string): string[] {
  return [...`${text}.`.matchAll(/(?:\[((?:[^\]]|\]\])*)\]|"([^"]*)"|([^.]*))\./gy)].map(
    ([, bracketed, quoted, bare]) => bracketed?.replaceAll(']]', ']') ?? quoted ?? bare,
  );
}

export const isTemporaryName = (name: string): boolean => name[0] === '#' || name[0] === '@';

/** The engine has no schemas. `dbo` is dropped, and any other stays in the name, as in `sales.orders`. */
export function objectNameOf(parts: readonly string[]): ObjectName {
  if (parts.length > 3) throw notSupported('A linked server');
  const [name = '', schema = '', database] = parts.toReversed();
  if (isTemporaryName(name)) return { name };

  return { database: database || undefined, name: /^(dbo)?$/i.test(schema) ? name : `${schema}.${name}` };
}

export function splitSchema(stored: string): { schema: string; name: string } {
  const dot = stored.indexOf('.');
  return { schema: dot < 0 ? 'dbo' : stored.slice(0, dot), name: stored.slice(dot + 1) };
}
