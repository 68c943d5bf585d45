import { normalize } from 'node:path';

/** One call, as faulty-disk.c logs it. Paths start at the disk's root. `end` is where its record ends in the log. */
export type DiskEvent = { readonly end: number; readonly path: string } & (
  | { readonly kind: 'new-file' | 'new-folder'; readonly inode: bigint }
  | { readonly kind: 'write'; readonly inode: bigint; readonly offset: number; readonly bytes: Buffer }
  | { readonly kind: 'truncate'; readonly inode: bigint; readonly size: number }
  | { readonly kind: 'rename' | 'link'; readonly to: string }
  | { readonly kind: 'remove' }
  | { readonly kind: 'sync' | 'failed-sync'; readonly inode: bigint; readonly began: number }
);

const HEAD_BYTES = 32;

/** A last record that a kill cut short is left out. */
export function parseDiskLog(log: Buffer): DiskEvent[] {
  const events: DiskEvent[] = [];
  for (let at = 0; at + HEAD_BYTES <= log.length; ) {
    const dataAt = at + HEAD_BYTES + log.readUInt32LE(at + 4);
    const end = dataAt + Number(log.readBigUInt64LE(at + 8));
    if (end > log.length) break;
    const place = { end, path: normalize(`/${log.toString('utf8', at + HEAD_BYTES, dataAt)}`) };
    const inode = log.readBigUInt64LE(at + 16);
    const number = Number(log.readBigUInt64LE(at + 24));
    const bytes = log.subarray(dataAt, end);
    const kinds: Record<string, () => DiskEvent> = {
      f: () => ({ ...place, kind: 'new-file', inode }),
      d: () => ({ ...place, kind: 'new-folder', inode }),
      w: () => ({ ...place, kind: 'write', inode, offset: number, bytes }),
      t: () => ({ ...place, kind: 'truncate', inode, size: number }),
      r: () => ({ ...place, kind: 'rename', to: normalize(String(bytes)) }),
      l: () => ({ ...place, kind: 'link', to: normalize(String(bytes)) }),
      u: () => ({ ...place, kind: 'remove' }),
      s: () => ({ ...place, kind: 'sync', inode, began: number }),
      e: () => ({ ...place, kind: 'failed-sync', inode, began: number }),
    };
    events.push(kinds[String.fromCharCode(log[at])]());
    at = end;
  }
  return events;
}
