import type { ColumnReference } from '@rowhouse/sql';

export interface Declaration {
  readonly name: string;
  readonly slot: number;
  readonly constant?: boolean;
  readonly notNull?: boolean;
  /** Its type is a built-in one, so nothing that is compiled need watch it. */
  readonly isFixed?: boolean;
}

/** The newest name, and through it all the others that one place sees. An alias is a second name for a declaration. */
export interface Names {
  readonly name: string;
  readonly declaration: Declaration;
  /** Of its block, its loop or its routine. */
  readonly label: string | undefined;
  readonly earlier: Names | undefined;
}

export function findDeclaration(names: Names | undefined, name: string, label?: string): Declaration | undefined {
  for (let at = names; at; at = at.earlier)
    if (at.name === name && (label === undefined || at.label === label)) return at.declaration;
  return undefined;
}

/** Reads `variable`, `label.variable`, `record.field` and `label.record.field`. */
export function findName(
  names: Names | undefined,
  { database, table, name }: ColumnReference,
): { declaration: Declaration; field?: string } | undefined {
  const whole = database === undefined ? findDeclaration(names, name, table) : undefined;
  if (whole) return { declaration: whole };
  const record = table === undefined ? undefined : findDeclaration(names, table, database);
  return record && { declaration: record, field: name };
}
