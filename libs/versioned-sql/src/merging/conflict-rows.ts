import {
  Artifacts,
  type Conflict,
  isKeyless,
  listConflicts,
  type RootValue,
  type RowVersion,
  type Schema,
  type Table,
  tableFinder,
  virtualColumnFiller,
} from '@rowhouse/history';
import type { ColumnSchema } from '@rowhouse/sql';
import { BIGINT_UNSIGNED, type Row } from '@rowhouse/values';
import { columnsOf, TEXT } from '../session/extensions.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import { prefixedColumns, reshaper } from '../system-tables/row-shapes.ts';

/** Lays a table's conflicts out as `dolt_conflicts_T` does: each side's row, under that side's columns. */
export class ConflictRows {
  readonly columns: readonly ColumnSchema[];
  /** Where our cells start in a row, and where the conflict's name is. */
  readonly oursAt: number;
  readonly nameAt: number;
  readonly #name: string;
  readonly #schemas: readonly Schema[];

  constructor(name: string, table: Table) {
    const [first] = new Artifacts(table).conflicts();
    const tableAt = tableFinder(table.store, name);
    const [base, ours, theirs] = [first && tableAt(first.base), table, first && tableAt(first.source)].map(
      (side) => (side ?? table).schema,
    );
    this.#name = name;
    this.#schemas = [base, ours, theirs];
    const named = [
      ...columnsOf({ from_root_ish: TEXT }),
      ...prefixedColumns('base_', base.columns),
      ...prefixedColumns('our_', ours.columns),
      ...columnsOf({ our_diff_type: TEXT }),
      ...prefixedColumns('their_', theirs.columns),
      ...columnsOf({ their_diff_type: TEXT, dolt_conflict_id: TEXT }),
    ];
    const counts = columnsOf({
      base_cardinality: BIGINT_UNSIGNED,
      our_cardinality: BIGINT_UNSIGNED,
      their_cardinality: BIGINT_UNSIGNED,
    });
    this.columns = isKeyless(ours) ? [...named, ...counts] : named;
    this.oursAt = 1 + base.columns.length;
    this.nameAt = named.length - 1;
  }

  *of(root: RootValue): Generator<[Conflict, Row]> {
    const cellsOf = this.#schemas.map(cellReader);
    for (const conflict of listConflicts(root, this.#name)) {
      const { base, ours, theirs } = conflict;
      const change = (side: RowVersion | undefined): string => (!base ? 'added' : side ? 'modified' : 'removed');
      const versions = [base, ours, theirs];
      const [old, our, their] = versions.map((version, at) => cellsOf[at](version));
      const counts = isKeyless(this.#schemas[1]) ? versions.map((version) => version?.copies ?? 0) : [];
      yield [
        conflict,
        [conflict.source, ...old, ...our, change(ours), ...their, change(theirs), conflict.name, ...counts],
      ];
    }
  }
}

/** Conflicts that outlived their merge can come from several, each with its own columns. */
function cellReader(schema: Schema): (version: RowVersion | undefined) => Row {
  const fill = virtualColumnFiller(schema, sqlCompiler);
  return (version) =>
    version?.schema === schema ? fill(version.row) : reshaper(version?.schema, schema.columns)(version?.row);
}
