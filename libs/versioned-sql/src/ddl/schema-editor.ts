import { editObstacle, type RootValue, Table } from '@rowhouse/history';
import {
  type ForeignKeySchema,
  ROUTINES_TABLE,
  type SchemaEditor,
  type StoredObject,
  type StoredObjectKind,
  type TableAlteration,
  type TableSchema,
  unsupported,
  type Work,
} from '@rowhouse/sql';
import type { Integer } from '@rowhouse/values';
import { asSqlError, refusal, translating } from '../errors.ts';
import type { Scope } from '../session/connection.ts';
import { ROUTINES_SCHEMA, writeRoutine } from '../tables/routines.ts';
import { withStoredObject } from '../tables/stored-objects.ts';
import { isSystemName } from '../tables/system-schemas.ts';
import { alteredTable } from './alter-table.ts';
import { withForeignKey, withForeignKeysInStep, withoutForeignKeys } from './foreign-keys.ts';
import { storedSchema, TagChooser } from './stored-schema.ts';

/** A FULLTEXT index keeps its words in tables of its own, which we cannot keep up, and so can only drop with it. */
function requireNoFulltext(table: string, indexes: readonly { readonly name: string; readonly kind?: string }[]): void {
  const index = indexes.find(({ kind }) => kind === 'fulltext');
  if (index) throw unsupported(`changing table ${table} while it has the FULLTEXT index ${index.name}`);
}

function withoutFulltextTables(root: RootValue, { schema }: Table): RootValue {
  return root.withTables(
    schema.indexes.flatMap((index) => index.fulltext?.tables ?? []).map((name) => [name, undefined]),
  );
}

/** Applies DDL to a branch's working root. */
export class WorkingRootEditor implements SchemaEditor {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    scope.workspace().requireBranch();
    this.#scope = scope;
  }

  createTable(name: string, schema: TableSchema, nextAutoIncrement?: Integer): void {
    this.#requireUserName(name);
    this.#change((root) => {
      const table = Table.create(root.store, storedSchema(schema, this.#tagsFor(name)), nextAutoIncrement);
      const obstacle = editObstacle(table.schema);
      if (obstacle) throw unsupported(`a table such as ${name}: ${obstacle}`);
      return withForeignKeysInStep(root.withTable(name, table), name);
    });
    this.#scope.repository.counters.forget(name);
  }

  *alterTable(given: string, alteration: TableAlteration): Work {
    const [name, table] = this.#existing(given, 'altered');
    requireNoFulltext(name, alteration.schema.indexes);
    if (table.artifacts)
      throw refusal(`Table ${name} has conflicts or constraint violations. Resolve them before altering it.`);
    try {
      const schema = storedSchema(alteration.schema, this.#tagsFor(name), {
        old: table.schema,
        origins: alteration.origins,
        referenced: new Set(
          this.#scope.workspace().working.foreignKeys.flatMap(({ child, parent }) => [...child.tags, ...parent.tags]),
        ),
      });
      const altered = yield* alteredTable(name, table, schema, alteration);
      this.#change((root) => withForeignKeysInStep(withoutFulltextTables(root, table).withTable(name, altered), name));
    } catch (error) {
      throw asSqlError(error);
    }
    if (alteration.nextAutoIncrement !== undefined) this.#scope.repository.counters.forget(name);
  }

  renameTable(given: string, newName: string): void {
    const [name, table] = this.#existing(given, 'renamed');
    requireNoFulltext(name, table.schema.indexes);
    this.#requireUserName(newName);
    this.#change((root) => withForeignKeysInStep(root.withoutTable(name).withTable(newName, table), name, newName));
    for (const counted of [name, newName]) this.#scope.repository.counters.forget(counted);
  }

  truncateTable(given: string): void {
    const [name, table] = this.#existing(given, 'truncated');
    requireNoFulltext(name, table.schema.indexes);
    this.#change((root) => root.withTable(name, Table.create(root.store, table.schema)));
    this.#scope.repository.counters.forget(name);
  }

  dropTable(given: string): void {
    const [name, table] = this.#existing(given, 'dropped');
    this.#change((root) =>
      withForeignKeysInStep(withoutForeignKeys(withoutFulltextTables(root, table).withoutTable(name), name), name),
    );
    this.#scope.repository.counters.forget(name);
  }

  addForeignKey(key: ForeignKeySchema): void {
    this.#change((root) => withForeignKey(root, key));
  }

  dropForeignKey(table: string, name: string): void {
    this.#change((root) => withoutForeignKeys(root, table, name));
  }

  putObject(object: StoredObject): void {
    if (object.kind === 'routine') this.#writeRoutine(object.name, object.definition);
    else this.#change((root) => withStoredObject(root, object.kind, object.name, object));
  }

  dropObject(kind: StoredObjectKind, name: string): void {
    if (kind === 'routine') this.#writeRoutine(name, undefined);
    else this.#change((root) => withStoredObject(root, kind, name, undefined));
  }

  #writeRoutine(name: string, definition: string | undefined): void {
    if (!this.#scope.workspace().definitions.table(ROUTINES_TABLE)) this.createTable(ROUTINES_TABLE, ROUTINES_SCHEMA);
    translating(() => writeRoutine(this.#scope.workspace(), name, definition));
  }

  setCollation(collation: string): void {
    this.#change((root) => root.withCollation(collation));
  }

  #change(edit: (root: RootValue) => RootValue): void {
    const workspace = this.#scope.workspace();
    workspace.working = translating(() => edit(workspace.working));
  }

  #tagsFor(table: string): TagChooser {
    const workspace = this.#scope.workspace();
    return new TagChooser(table, workspace.definitions, workspace.headRoot);
  }

  #isReserved(name: string): boolean {
    return (
      isSystemName(name) && !(/^dolt_ci_/i.test(name) && this.#scope.connection.host.variable('dolt_allow_ci_creation'))
    );
  }

  #requireUserName(name: string): void {
    if (!this.#isReserved(name)) return;
    throw refusal(`Invalid table name ${name}. Table names beginning with \`dolt_\` are reserved for internal use`);
  }

  /** A stored system table, such as dolt_docs, can be emptied or dropped, but keeps its name and columns. */
  #existing(given: string, action: 'altered' | 'renamed' | 'truncated' | 'dropped'): [string, Table] {
    const { working } = this.#scope.workspace();
    const name = working.resolveName(given);
    const table = name === undefined ? undefined : working.table(name);
    if (name === undefined || !table || (this.#isReserved(name) && (action === 'altered' || action === 'renamed'))) {
      throw refusal(`Table ${given} is a system table, and cannot be ${action}.`);
    }
    return [name, table];
  }
}
