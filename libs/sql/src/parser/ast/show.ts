import type { Account, ObjectName } from './names.ts';
import type { Expression, Limit } from './query.ts';

export type ShowFilter = { readonly like: string } | { readonly where: Expression };

export type ShowSubject =
  | { readonly kind: 'databases' | 'charsets' | 'collations' | 'engines' | 'plugins' | 'privileges' | 'replication' }
  | { readonly kind: 'tables'; readonly database?: string; readonly full: boolean; readonly asOf?: Expression }
  | { readonly kind: 'tableStatus' | 'triggers' | 'events'; readonly database?: string }
  /** Also DESCRIBE. */
  | { readonly kind: 'columns'; readonly table: ObjectName; readonly full: boolean; readonly asOf?: Expression }
  | { readonly kind: 'indexes'; readonly table: ObjectName }
  | { readonly kind: 'createTable'; readonly table: ObjectName; readonly asOf?: Expression }
  | { readonly kind: 'createDatabase'; readonly name: string; readonly ifNotExists: boolean }
  | {
      readonly kind: 'createObject';
      readonly type: 'view' | 'trigger' | 'event' | 'procedure' | 'function';
      readonly name: ObjectName;
    }
  | { readonly kind: 'routineStatus'; readonly type: 'procedure' | 'function' }
  | { readonly kind: 'variables' | 'status'; readonly scope: 'session' | 'global' }
  | { readonly kind: 'warnings'; readonly errorsOnly: boolean; readonly countOnly: boolean; readonly limit?: Limit }
  | { readonly kind: 'processlist'; readonly full: boolean }
  | { readonly kind: 'grants' | 'createUser'; readonly account: Account };

export interface Show {
  readonly kind: 'show';
  readonly subject: ShowSubject;
  readonly filter?: ShowFilter;
}

export interface TableMaintenance {
  readonly kind: 'maintainTables';
  readonly operation: 'analyze' | 'check' | 'optimize' | 'repair';
  readonly tables: readonly ObjectName[];
}
