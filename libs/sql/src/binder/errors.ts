import { SqlError } from '../errors.ts';
import type { ColumnReference } from '../parser/ast/index.ts';

export function unknownColumn({ database, table, name }: Omit<ColumnReference, 'kind'>, clause: string): SqlError {
  const written = [database, table, name].filter((part) => part !== undefined).join('.');
  return new SqlError(1054, `Unknown column '${written}' in '${clause}'`);
}

export function ambiguousColumn(name: string, clause: string): SqlError {
  return new SqlError(1052, `Column '${name}' in ${clause} is ambiguous`);
}

export function wrongOperandColumns(count: number): SqlError {
  return new SqlError(1241, `Operand should contain ${count} column(s)`);
}

export function misplacedAggregate(): SqlError {
  return new SqlError(1111, 'Invalid use of group function');
}

export function differentColumnCounts(): SqlError {
  return new SqlError(1222, 'The used SELECT statements have a different number of columns');
}

export function misplacedSyntax(what: string): SqlError {
  return new SqlError(1064, `You have an error in your SQL syntax; ${what} is not allowed here`);
}
