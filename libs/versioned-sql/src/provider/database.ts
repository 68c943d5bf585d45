import { log, RootValue } from '@rowhouse/history';
import type {
  Database,
  ForeignKeySchema,
  SchemaEditor,
  StoredObject,
  StoredObjectKind,
  Table,
  TypedValue,
} from '@rowhouse/sql';
import { hasDate } from '@rowhouse/values';
import { WorkingRootEditor } from '../ddl/schema-editor.ts';
import { translating } from '../errors.ts';
import { textOf } from '../session/arguments.ts';
import type { Scope } from '../session/connection.ts';
import { timeValue } from '../session/extensions.ts';
import { storedRoutines } from '../tables/routines.ts';
import { sqlForeignKeysOf } from '../tables/sql-schema.ts';
import { storedObjects } from '../tables/stored-objects.ts';
import { StoredTable } from '../tables/stored-table.ts';
import { isSystemName, systemSchema, VERSIONED_SYSTEM_TABLES } from '../tables/system-schemas.ts';
import { type NamedRoot, Workspace } from '../transactions/workspace.ts';
import { refuseIfLacking } from './lacking.ts';
import type { Registry } from './registry.ts';

/** The first commit back from HEAD that is not later than the time. Before them all, there were no tables. */
function rootAtTime(workspace: Workspace, time: number | bigint): Omit<NamedRoot, 'label'> {
  const { store } = workspace.repository;
  const commit = log(store, [workspace.head]).find(({ commitTime }) => timeValue(commitTime) <= time);
  return { commit, root: commit ? workspace.rootOf(commit) : RootValue.empty(store) };
}

/** A branch or revision of a repository, as the engine sees it. */
export class VersionedDatabase implements Database {
  readonly name: string;
  readonly #scope: Scope;
  readonly #registry: Registry;

  constructor(scope: Scope, registry: Registry) {
    this.name = scope.name;
    this.#scope = scope;
    this.#registry = registry;
  }

  get #root(): RootValue {
    return this.#scope.workspace().definitions;
  }

  collation(): string {
    return this.#root.collation;
  }

  tableNames(): readonly string[] {
    const own = this.#root.tableNames.filter((name) => !isSystemName(name));
    if (!this.#scope.connection.host.variable('dolt_show_system_tables')) return own;
    const { systemTables, subjectTables } = this.#registry;
    const named = [...subjectTables.keys()].flatMap((prefix) => own.map((table) => prefix + table));
    return [
      ...new Set([...this.#root.tableNames, ...VERSIONED_SYSTEM_TABLES, ...systemTables.keys(), ...named]),
    ].sort();
  }

  table(given: string): Table | undefined {
    return translating(() => {
      const name = this.#root.resolveName(given);
      const stored = name === undefined ? undefined : this.#root.table(name);
      if (name !== undefined && stored) return new StoredTable(this.#scope, name, stored);
      return isSystemName(given) ? this.#systemTable(given) : undefined;
    });
  }

  foreignKeys(): readonly ForeignKeySchema[] {
    return sqlForeignKeysOf(this.#root);
  }

  objects(kind: StoredObjectKind): readonly StoredObject[] {
    const workspace = this.#scope.workspace();
    if (kind === 'routine') return storedRoutines(workspace);
    return storedObjects(workspace.pendingEdits('dolt_procedures') ? workspace.working : workspace.definitions, kind);
  }

  asOf(revision: TypedValue): Database {
    const scope = this.#scope;
    const present = scope.workspace();
    const { root, commit } = translating(() =>
      hasDate(revision.type) && revision.value !== null
        ? rootAtTime(present, revision.value as number | bigint)
        : present.resolveRoot(textOf(revision)),
    );
    const state = { head: commit ?? present.head, staged: commit ? root : present.state.staged, working: root };
    const fixed = new Workspace(scope.repository, present.snapshot, undefined, state);
    return new VersionedDatabase({ ...scope, workspace: () => fixed }, this.#registry);
  }

  edit(): SchemaEditor {
    return new WorkingRootEditor(this.#scope);
  }

  #systemTable(given: string): Table | undefined {
    const name = given.toLowerCase();
    const schema = systemSchema(name);
    if (schema) return new StoredTable(this.#scope, name, schema);
    const whole = this.#registry.systemTables.get(name);
    if (whole) return whole(this.#scope, name);
    for (const [prefix, make] of this.#registry.subjectTables) {
      const table = name.startsWith(prefix) ? make(this.#scope, given, given.slice(prefix.length)) : undefined;
      if (table) return table;
    }
    return refuseIfLacking(name);
  }
}
