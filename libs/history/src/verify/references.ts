import type { Address, ReferenceWalker } from '@rowhouse/chunks';
import { corruptMessage, isNodeMessage, messageId, nodeReferences, readMessage } from '@rowhouse/prolly';
import { decodeCommit } from '../commits/commit.ts';
import { HistoryError } from '../errors.ts';
import { decodeTag } from '../refs/tag.ts';
import { decodeWorkingSet } from '../refs/working-set.ts';
import { decodeForeignKeys } from '../schema/foreign-keys.ts';
import { openSchemaMessage } from '../schema/schema-message.ts';
import { openRootMessage } from '../tables/root-value.ts';
import { TABLE_SLOTS } from '../tables/table.ts';

type Visit = (address: Address) => void;

function walkEmbedded(node: Uint8Array | undefined, id: string, visit: Visit): void {
  if (!node?.length) return;
  if (messageId(node) !== id) throw corruptMessage(`it should embed a ${id} message`);
  nodeReferences(node, visit);
}

/** Visits what embedded nodes refer to, and returns the message's own references. */
function referencesOf(id: string, chunk: Uint8Array, visit: Visit): readonly (Address | undefined)[] {
  switch (id) {
    case 'STRT':
    case 'SLST':
      walkEmbedded(readMessage(chunk, id, 1).bytes(0), 'ADRM', visit);
      return [];
    case 'DCMT': {
      const { root, parents, closure } = decodeCommit(chunk);
      return [root, closure, ...parents];
    }
    case 'DTAG':
      return [decodeTag(chunk).commit];
    case 'WRST': {
      // Dolt does not copy what a rebase or `preHead` points at, so a valid push may lack it.
      const { working, staged, merge } = decodeWorkingSet(chunk);
      return [working, staged, merge?.preWorking, merge?.from];
    }
    case 'RTVL': {
      const root = openRootMessage(chunk);
      walkEmbedded(root.bytes(1), 'ADRM', visit);
      return [root.address(2)];
    }
    case 'DTBL': {
      const table = readMessage(chunk, id, TABLE_SLOTS);
      walkEmbedded(table.bytes(1), 'TUPM', visit);
      walkEmbedded(table.bytes(2), 'ADRM', visit);
      const conflicts = table.table(4, 4);
      return [...[0, 5, 6].map((slot) => table.address(slot)), ...[0, 1, 2, 3].map((slot) => conflicts?.address(slot))];
    }
    case 'DSCH':
      openSchemaMessage(chunk);
      return [];
    case 'DFKC':
      decodeForeignKeys(chunk);
      return [];
    case 'STSH': {
      const stash = readMessage(chunk, id, 5);
      return [stash.address(0), stash.address(1)];
    }
    case 'STAT':
      return [readMessage(chunk, id, 1).address(0)];
    case 'IVFF':
      return readMessage(chunk, id, 10).addresses(4);
    case 'TUPL':
      readMessage(chunk, id, 1);
      return [];
    default:
      throw new HistoryError(
        'unsupported',
        `A chunk has the unknown kind ${JSON.stringify(id)}, from Doltgres or a newer Dolt. Rowhouse cannot store it.`,
      );
  }
}

/** Strict: it refuses a kind, field or encoding that it does not know, since that may hide an address. */
export const walkReferences: ReferenceWalker = (chunk, visit) => {
  const id = messageId(chunk);
  if (isNodeMessage(id)) nodeReferences(chunk, visit);
  else for (const address of referencesOf(id, chunk, visit)) if (address) visit(address);
};
