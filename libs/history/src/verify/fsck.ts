import { type Address, addressOf, type ChunkWriter, requireChunk, StorageError, ZERO_ADDRESS } from '@rowhouse/chunks';
import { messageId } from '@rowhouse/prolly';
import { HistoryError } from '../errors.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import { RootValue } from '../tables/root-value.ts';
import { walkReferences } from './references.ts';
import { verifyCommit } from './verify-commit.ts';
import { TableVerifier } from './verify-table.ts';

export interface FsckOptions {
  /** Lets indexes on virtual columns be checked too. */
  readonly compiler?: ExpressionCompiler;
  readonly onProgress?: (chunks: number) => void;
}

export interface FsckReport {
  readonly chunks: number;
  readonly commits: number;
  readonly tableVersions: number;
  /** Empty when all is sound. */
  readonly problems: readonly { readonly address: Address; readonly message: string }[];
}

const PROGRESS_CHUNKS = 4096;

/**
 * Checks everything that a root reaches: hashes and missing chunks, and also what Dolt's own check lets pass,
 * such as key order, stale indexes, unlisted long values and wrong ancestor lists. Writes nothing.
 */
export function fsck(store: ChunkWriter, root: Address, options: FsckOptions = {}): FsckReport {
  const problems: { address: Address; message: string }[] = [];
  const attempt = (address: Address, subject: string, check: () => void): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof HistoryError || error instanceof StorageError || error instanceof RangeError)) throw error;
      problems.push({ address, message: subject + error.message });
    }
  };

  const commits: Address[] = [];
  const rootValues: Address[] = [];
  const seen = new Set<Address>(root === ZERO_ADDRESS ? [] : [root]);
  // A Set's iteration reaches what is added to it on the way.
  let read = 0;
  for (const address of seen) {
    if (++read % PROGRESS_CHUNKS === 0) options.onProgress?.(read);
    if (store.isGhost(address)) continue;
    attempt(address, '', () => {
      const chunk = requireChunk(store, address);
      if (addressOf(chunk) !== address) throw new HistoryError('corrupt', `Chunk ${address} does not match its hash.`);
      walkReferences(chunk, (next) => seen.add(next));
      if (messageId(chunk) === 'DCMT') commits.push(address);
      if (messageId(chunk) === 'RTVL') rootValues.push(address);
    });
  }
  // The deeper checks would only meet the same gaps again.
  if (problems.length > 0) return { chunks: seen.size, commits: commits.length, tableVersions: 0, problems };

  for (const address of commits) attempt(address, '', () => verifyCommit(store, address));
  const verifiers = new Map<Address, TableVerifier>();
  const tables = new Set<Address>();
  for (const address of rootValues) {
    attempt(address, '', () => {
      for (const [name, table] of RootValue.load(store, address).tables()) {
        if (tables.has(table.address)) continue;
        tables.add(table.address);
        const verifier = verifiers.get(table.schemaAddress) ?? new TableVerifier(options.compiler);
        verifiers.set(table.schemaAddress, verifier);
        attempt(table.address, `Table ${name} is damaged: `, () => verifier.verify(table));
      }
    });
  }
  return { chunks: seen.size, commits: commits.length, tableVersions: tables.size, problems };
}
