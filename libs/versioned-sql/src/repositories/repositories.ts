import type { Person } from '@rowhouse/history';
import type { Repository } from './repository.ts';

/** The databases that a source serves. Names ignore case. */
export interface Repositories {
  names(): readonly string[];
  find(name: string): Repository | undefined;
  /** With a first, empty commit by `author`. */
  create?(name: string, author: Person): Promise<Repository>;
  drop?(name: string): Promise<void>;
  close(): Promise<void>;
}

/** A set that SQL cannot add to or drop from. Whoever opened the stores closes them. */
export function fixedRepositories(...repositories: Repository[]): Repositories {
  return {
    names: () => repositories.map(({ name }) => name),
    find: (wanted) => repositories.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()),
    close: () => Promise.resolve(),
  };
}
