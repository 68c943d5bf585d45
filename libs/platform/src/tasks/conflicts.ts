import { Artifacts, listViolations, type RootValue } from '@rowhouse/history';
import { describeType } from '@rowhouse/values';
import { createTableStatement } from '@rowhouse/versioned-sql';
import { type Cell, DEFAULT_CELL_LENGTH, keyText, rowFormatter, storedColumns, truncate } from './cells.ts';
import { type Merge, mergeSides, sidesIn } from './merge.ts';
import { withStore } from './open.ts';
import { RowVersions } from './row-versions.ts';

export interface ConflictRow {
  readonly key: string;
  readonly base: Cell[] | null;
  readonly ours: Cell[] | null;
  readonly theirs: Cell[] | null;
  readonly copies: Readonly<Record<'base' | 'ours' | 'theirs', number>>;
  readonly conflicting: readonly number[];
  readonly violations: readonly string[];
}

export interface ConflictPage {
  readonly columns: readonly { name: string; type: string; isPrimaryKey: boolean }[];
  readonly ourCreateStatement: string | null;
  readonly theirCreateStatement: string | null;
  readonly rows: ConflictRow[];
}

/** Conflicts, then violations: each row once, however many things are wrong with it. */
export function listConflictRows(input: Merge & { table: string; skip: number; take: number }): Promise<ConflictPage> {
  return withStore(input, (store) => {
    const sides = sidesIn(store, input);
    const name = input.table;
    const statement = (root: RootValue) => createTableStatement(root, name) ?? null;
    const statements = {
      ourCreateStatement: statement(sides.ours.root),
      theirCreateStatement: statement(sides.theirs.root),
    };
    const outcome = mergeSides(sides, input);
    const table = outcome.kind === 'blocked' ? outcome.root.table(name) : undefined;
    if (outcome.kind !== 'blocked' || !table) return { ...statements, columns: [], rows: [] };

    const { schema } = table;
    const shown = storedColumns(table);
    const format = rowFormatter(table, shown);
    const versions = new RowVersions(sides, name, schema);
    const problems = new Map<string, { key: Uint8Array; violations: string[] }>();
    for (const { key } of new Artifacts(table).conflicts()) problems.set(keyText(key), { key, violations: [] });
    for (const { key, description } of listViolations(outcome.root, name)) {
      problems.set(keyText(key), { key, violations: [...(problems.get(keyText(key))?.violations ?? []), description] });
    }
    const describe = ([text, { key, violations }]: [
      string,
      { key: Uint8Array; violations: string[] },
    ]): ConflictRow => {
      const found = versions.at(key);
      const [base, ours, theirs] = [found.base, found.ours, found.theirs].map((side) =>
        side ? format(side.row) : null,
      );
      truncate([base, ours, theirs], DEFAULT_CELL_LENGTH);
      const winners = versions.winners(found);
      return {
        key: text,
        base,
        ours,
        theirs,
        copies: { base: found.base?.copies ?? 0, ours: found.ours?.copies ?? 0, theirs: found.theirs?.copies ?? 0 },
        conflicting: shown.flatMap((at, index) => (winners[at] ? [] : [index])),
        violations,
      };
    };
    const rows = problems.entries().drop(input.skip).take(input.take).map(describe).toArray();
    const columns = shown.map((at) => {
      const { name, type } = schema.columns[at];
      return { name, type: describeType(type), isPrimaryKey: schema.primaryKey.includes(at) };
    });
    return { ...statements, columns, rows };
  });
}
