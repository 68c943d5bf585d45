import type { Extensions, Procedure, SubjectTable, SystemTable, TableFunction } from '../session/extensions.ts';

/** Every family's features, by name. */
export class Registry {
  readonly procedures: ReadonlyMap<string, Procedure>;
  readonly systemTables: ReadonlyMap<string, SystemTable>;
  readonly subjectTables: ReadonlyMap<string, SubjectTable>;
  readonly tableFunctions: ReadonlyMap<string, TableFunction>;

  constructor(families: readonly Extensions[]) {
    const gather = <Feature>(of: (family: Extensions) => Readonly<Record<string, Feature>> | undefined) =>
      new Map(families.flatMap((family) => Object.entries(of(family) ?? {})));
    this.procedures = gather((family) => family.procedures);
    this.systemTables = gather((family) => family.systemTables);
    this.subjectTables = gather((family) => family.subjectTables);
    this.tableFunctions = gather((family) => family.tableFunctions);
  }
}
