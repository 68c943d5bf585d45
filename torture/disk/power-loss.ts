import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Random } from '@rowhouse/test-support';
import type { DiskEvent } from './disk-log.ts';

/*
 * What a disk may hold after a power cut, by no more than POSIX promises.
 *
 * - A write lasts once an fsync of its file, begun after it, has ended. Until then each of its sectors may be lost,
 *   and the file may have grown with zeros in their place.
 * - A new, renamed or removed name lasts once its folder has been synced. Until then each may be lost by itself.
 * - A rename is whole or not at all.
 * - What a failed fsync covered stays in doubt, whatever later ones say, until it is written again.
 */
const SECTOR_BYTES = 512;

/** Everything on a disk at one moment, all of it durable. */
export interface DiskContents {
  readonly inode: bigint;
  readonly content: Buffer | ReadonlyMap<string, DiskContents>;
}

export function readContents(path: string): DiskContents {
  const facts = statSync(path, { bigint: true });
  const entries = () => readdirSync(path).map((name) => [name, readContents(join(path, name))] as const);
  return { inode: facts.ino, content: facts.isDirectory() ? new Map(entries()) : readFileSync(path) };
}

interface Change {
  readonly event: DiskEvent;
  state: 'unsynced' | 'durable' | 'in-doubt';
  /** Makes the change on the disk as it is after the cut. */
  readonly apply: (survives: () => boolean) => void;
}

class Inode {
  /** As programs see them. */
  readonly entries = new Map<string, Inode>();
  unsynced: Change[] = [];
  /** These three are as the disk has them. */
  readonly savedEntries: Map<string, Inode> | undefined;
  bytes: Buffer = Buffer.alloc(0);
  size = 0;

  constructor(isFolder: boolean) {
    this.savedEntries = isFolder ? new Map() : undefined;
  }

  resize(size: number): void {
    if (size > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * size);
    if (size < this.size) this.bytes.fill(0, size, this.size);
    this.size = size;
  }

  writeTo(path: string): void {
    if (this.savedEntries) mkdirSync(path, { recursive: true });
    else writeFileSync(path, this.bytes.subarray(0, this.size), { mode: 0o600 });
    for (const [name, inode] of this.savedEntries ?? []) inode.writeTo(join(path, name));
  }
}

/** Follows a log, to learn what each event changed and whether that has been synced. */
class Replay {
  readonly root: Inode;
  readonly changes: Change[] = [];
  readonly #inodes = new Map<bigint, Inode>();

  constructor(start: DiskContents, events: readonly DiskEvent[]) {
    this.root = this.#load(start);
    for (const event of events) this.#follow(event);
  }

  #load({ inode: number, content }: DiskContents): Inode {
    const inode = this.#inodes.get(number) ?? new Inode(!Buffer.isBuffer(content));
    this.#inodes.set(number, inode);
    if (Buffer.isBuffer(content)) return Object.assign(inode, { bytes: Buffer.from(content), size: content.length });
    for (const [name, child] of content) inode.entries.set(name, this.#load(child));
    for (const [name, child] of inode.entries) inode.savedEntries?.set(name, child);
    return inode;
  }

  #follow(event: DiskEvent): void {
    switch (event.kind) {
      case 'new-file':
      case 'new-folder':
        this.#inodes.set(event.inode, new Inode(event.kind === 'new-folder'));
        this.#name(event, this.#numbered(event), undefined, event.path);
        break;
      case 'rename':
      case 'link':
        this.#name(event, this.#at(event.path), event.kind === 'rename' ? event.path : undefined, event.to);
        break;
      case 'remove':
        this.#name(event, this.#at(event.path), event.path, undefined);
        break;
      case 'truncate': {
        const file = this.#numbered(event);
        this.#add(file, event, (survives) => survives() && file.resize(event.size));
        break;
      }
      case 'write':
        this.#write(event);
        break;
      default: {
        const inode = this.#numbered(event);
        // A file system that cannot save a name goes read-only; it does not forget the name and carry on.
        if (event.kind === 'failed-sync' && inode.savedEntries) break;
        const isCovered = (change: Change): boolean => change.event.end <= event.began;
        for (const change of inode.unsynced.filter(isCovered))
          change.state = event.kind === 'sync' ? 'durable' : 'in-doubt';
        inode.unsynced = inode.unsynced.filter((change) => !isCovered(change));
      }
    }
  }

  #write(event: DiskEvent & { kind: 'write' }): void {
    const file = this.#numbered(event);
    const { offset, bytes } = event;
    const end = offset + bytes.length;
    this.#add(file, event, (survives) => {
      for (let sector = Math.floor(offset / SECTOR_BYTES); sector * SECTOR_BYTES < end; sector++) {
        if (!survives()) continue;
        const [from, to] = [Math.max(offset, sector * SECTOR_BYTES), Math.min(end, (sector + 1) * SECTOR_BYTES)];
        file.resize(Math.max(file.size, to));
        bytes.copy(file.bytes, from, from - offset, to - offset);
      }
      if (survives()) file.resize(Math.max(file.size, end));
    });
  }

  #name(event: DiskEvent, inode: Inode, from: string | undefined, to: string | undefined): void {
    const [source, target] = [from, to].map(
      (path) => path && { folder: this.#at(dirname(path)), name: basename(path) },
    );
    const move = (entriesOf: (folder: Inode) => Map<string, Inode> | undefined): void => {
      if (source && entriesOf(source.folder)?.get(source.name) === inode) entriesOf(source.folder)?.delete(source.name);
      if (target) entriesOf(target.folder)?.set(target.name, inode);
    };
    move((folder) => folder.entries);
    const owner = this.#at(dirname(to ?? (from as string)));
    this.#add(owner, event, (survives) => survives() && move((folder) => folder.savedEntries));
  }

  #add(owner: Inode, event: DiskEvent, apply: Change['apply']): void {
    const change: Change = { event, state: 'unsynced', apply };
    owner.unsynced.push(change);
    this.changes.push(change);
  }

  #at(path: string): Inode {
    const names = path.split('/').filter(Boolean);
    const inode = names.reduce<Inode | undefined>((folder, name) => folder?.entries.get(name), this.root);
    if (!inode) throw new Error(`The log never made ${path}. Teach faulty-disk.c the call that did.`);
    return inode;
  }

  #numbered({ inode: number, path }: { inode: bigint; path: string }): Inode {
    const inode = this.#inodes.get(number);
    if (!inode) throw new Error(`The log never made ${path}. Teach faulty-disk.c the call that did.`);
    return inode;
  }
}

/** What becomes of all that was not synced. */
export const LOSSES = ['dropped', 'torn', 'reordered'] as const;
export type Loss = (typeof LOSSES)[number] | 'none';

/** Fills `folder` with what a power cut after the last of `events` leaves. */
export function cutPower(
  start: DiskContents,
  events: readonly DiskEvent[],
  loss: Loss,
  random: Random,
  folder: string,
): void {
  const { root, changes } = new Replay(start, events);
  const unsynced = changes.filter(({ state }) => state !== 'durable');
  const tear = random.pick(unsynced);
  const odds = random.pick([0.2, 0.5, 0.8, 0.95]);
  let isTorn = false;
  for (const change of changes) {
    const survives = (): boolean => {
      if (change.state === 'durable' || loss === 'none') return true;
      if (loss === 'reordered') return random.chance(odds);
      isTorn ||= change.event.end >= tear.event.end && random.chance(0.3);
      return loss === 'torn' && !isTorn;
    };
    change.apply(survives);
  }
  root.writeTo(folder);
}
