import type { Database, Savepoint, SourceSession, StatementContext, TableSchema, Work } from '@rowhouse/sql';
import { editorOf, SharedState, sizeOfRow } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { alreadyExists } from '../errors.ts';
import { COLLATION } from '../types/data-type.ts';
import { memoryLimitOf, outOfMemory } from './held-rows.ts';
import type { Invocation } from './invocation.ts';
import { TableSpace } from './table-space.ts';

/** The `##` tables, by source, and then by database and user. */
const sharedStates = new WeakMap<object, Map<string, SharedState>>();

const MEASUREMENTS_TO_FILL = 4;
const NO_TABLES: Database = {
  name: 'tempdb',
  collation: () => COLLATION,
  tableNames: () => [],
  table: () => undefined,
};

type Mark = readonly (readonly [TableSpace, Savepoint])[];

/** One session's `#` and `##` tables, as a source that takes part in its transactions. It also finds its `@` tables. */
export class TemporaryTables implements SourceSession {
  readonly #context: StatementContext;
  readonly #current: () => Invocation;
  /** The `#` tables that no routine made. */
  readonly #own: TableSpace;
  readonly #shared = new Map<string, TableSpace>();
  readonly #sharedMade: { readonly space: TableSpace; readonly name: string; readonly schema: TableSchema }[] = [];
  /** Those that hold tables, and so have transactions. */
  readonly #inUse = new Set<TableSpace>();
  #unmeasured = 0;

  constructor(context: StatementContext, current: () => Invocation) {
    this.#context = context;
    this.#current = current;
    this.#own = new TableSpace(context);
    context.transaction.enlist(this);
    context.catalog.temporaryHome = (name) => {
      if ((name[0] !== '#' && name[0] !== '@') || context.dialect !== 'tsql') return undefined;
      const space = this.spaceOf(name);
      context.catalog.dependOn(() => this.spaceOf(name) === space);
      return space.database ?? NO_TABLES;
    };
  }

  #sharedSpace(): TableSpace {
    const { options, server, database, userName, access } = this.#context;
    const key = JSON.stringify([database?.toLowerCase(), userName, access?.account]);
    let space = this.#shared.get(key);
    if (!space) {
      const source = options.source ?? server.source;
      const states = sharedStates.get(source) ?? new Map<string, SharedState>();
      const state = states.get(key) ?? new SharedState();
      sharedStates.set(source, states.set(key, state));
      space = new TableSpace(this.#context, state);
      this.#shared.set(key, space);
      this.#inUse.add(space);
    }
    return space;
  }

  #spaceAt(invocation: Invocation): TableSpace {
    return invocation.caller ? invocation.temporaries : this.#own;
  }

  /** A routine sees its callers' `#` tables, unless it hides one with its own. */
  spaceOf(name: string): TableSpace {
    if (name[0] === '@') return this.#current().tableVariables;
    if (name[1] === '#') return this.#sharedSpace();
    for (let at: Invocation | undefined = this.#current(); at?.caller; at = at.caller) {
      if (at.temporaries.has(name)) return at.temporaries;
    }
    return this.#own;
  }

  /** Sessions take turns to write `##` tables. */
  *beforeChanging(name: string): Work {
    const turn = name.startsWith('##') ? this.#sharedSpace().memory.beforeWrite() : undefined;
    if (turn) yield turn;
  }

  *create(name: string, schema: TableSchema): Work {
    const isShared = name.startsWith('##');
    yield* this.beforeChanging(name);
    const space = isShared ? this.#sharedSpace() : this.#spaceAt(this.#current());
    if (space.has(name)) throw alreadyExists(name);
    space.create(name, schema);
    this.#inUse.add(space);
    if (isShared) this.#sharedMade.push({ space, name, schema });
  }

  /** Call for each row written. The tables are measured only after enough has been written to have filled a part of the limit. */
  noteWritten(row: Row): void {
    this.#unmeasured += sizeOfRow(row);
    const limit = memoryLimitOf(this.#context);
    if (this.#unmeasured < limit / MEASUREMENTS_TO_FILL) return;
    this.#unmeasured = 0;
    const spaces = [...this.#inUse, ...this.#current().chain.map(({ tableVariables }) => tableVariables)];
    if (spaces.reduce((bytes, space) => bytes + space.measure(), 0) > limit)
      throw outOfMemory("This session's temporary tables", this.#context);
  }

  /** A routine's tables end with it. */
  endOf({ temporaries }: Invocation): void {
    if (this.#inUse.delete(temporaries)) temporaries.clear();
  }

  databaseNames(): string[] {
    return [];
  }

  database(): Database | undefined {
    return undefined;
  }

  savepoint(): Mark {
    return [...this.#inUse].map((space) => [space, space.memory.savepoint()]);
  }

  rollbackTo(mark: Savepoint): void {
    const saved = new Map(mark as Mark);
    for (const space of this.#inUse) {
      if (saved.has(space)) space.memory.rollbackTo(saved.get(space));
      else space.memory.rollback();
    }
  }

  commit(): undefined {
    for (const { memory } of this.#inUse) memory.commit();
  }

  rollback(): void {
    for (const { memory } of this.#inUse) memory.rollback();
  }

  /** A `##` table ends with the session that made it, once no other is writing. */
  close(): void {
    for (const { space, name, schema } of this.#sharedMade) {
      const drop = (): void => {
        // Another session may have dropped it, and made its own of that name.
        if (space.database?.table(name)?.schema === schema) editorOf(space.database).dropTable(name);
        space.memory.commit();
      };
      const dropInTurn = (): void => {
        const turn = space.memory.beforeWrite();
        if (turn) turn.then(drop, dropInTurn);
        else drop();
      };
      dropInTurn();
    }
  }
}
