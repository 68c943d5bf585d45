import type { Address } from '@rowhouse/chunks';
import type { RefChange } from '../hosted/ref-change.ts';

/** Branches and tags, by their full names. */
export type RefTargets = Readonly<Record<string, Address>>;

export interface Reconciliation {
  readonly changes: RefChange[];
  /** Refs that changed both here and there, and are left as they are. */
  readonly diverged: string[];
  /** The next update's `taken`. */
  readonly taken: RefTargets;
}

interface Sides {
  readonly ours: RefTargets;
  readonly theirs: RefTargets;
  /** Where each ref was when it was last taken from the remote. */
  readonly taken: RefTargets;
  /** It stays even if the remote deletes it. */
  readonly defaultRef: string;
  isAncestor(ref: string, older: Address, newer: Address): Promise<boolean>;
}

/** A ref follows the remote wherever it goes, unless that would drop a commit that was made here. */
export async function reconcile({ ours, theirs, taken, defaultRef, isAncestor }: Sides): Promise<Reconciliation> {
  const changes: RefChange[] = [];
  const diverged: string[] = [];
  const nowTaken: Record<string, Address> = { ...theirs };
  for (const ref of new Set([...Object.keys(theirs), ...Object.keys(taken)])) {
    const [here, there, last] = [ours[ref] ?? null, theirs[ref] ?? null, taken[ref] ?? null];
    if (here === there || there === last) continue;
    if (there === null) {
      if (here === last && ref !== defaultRef) changes.push({ ref, before: here, after: null });
    } else if (here === null || here === last || (await isAncestor(ref, here, there))) {
      changes.push({ ref, before: here, after: there });
    } else if (!(await isAncestor(ref, there, here))) {
      diverged.push(ref);
      // So that each later update tries it again.
      if (last) nowTaken[ref] = last;
      else delete nowTaken[ref];
    }
  }
  return { changes, diverged, taken: nowTaken };
}
