import { rmSync } from 'node:fs';
import { type Random, scratchFolder } from '@rowhouse/test-support';
import type { DiskEvent } from '../disk/disk-log.ts';
import type { FaultyDisk } from '../disk/faulty-disk.ts';
import { LOSSES } from '../disk/power-loss.ts';
import type { IsDue } from './ledger.ts';

export interface PowerCuts {
  readonly disk: FaultyDisk;
  readonly random: Random;
  readonly cuts: number;
  /** The disk's time before which the power stays on. */
  readonly from: number;
  /** False for an event to leave out, as if the program had not made that call. */
  readonly keeps?: (event: DiskEvent) => boolean;
  readonly audit: (image: string, isDue: IsDue) => Promise<void>;
}

/** Cuts the power at random moments of a run that is over, and audits what each cut would have left. */
export async function auditPowerCuts({
  disk,
  random,
  cuts,
  from,
  keeps = () => true,
  audit,
}: PowerCuts): Promise<void> {
  const events = disk.events();
  const moments = events.filter(({ end }) => end >= from);
  for (let cut = 0; cut < cuts; cut++) {
    const last = random.pick(moments);
    const loss = random.pick([...LOSSES, 'reordered', 'none'] as const);
    const image = scratchFolder();
    const happened = events.filter((event) => event.end <= last.end && keeps(event));
    disk.imageAfter(happened, random, image, loss);
    await audit(image, ({ diskTime }) => diskTime <= last.end).catch((cause: Error) => {
      const moment = happened.slice(-6).map(({ kind, path }) => `\n  ${kind} ${path}`);
      throw new Error(`${cause.message}\nUnsynced changes were ${loss}, after:${moment.join('')}`, { cause });
    });
    rmSync(image, { recursive: true });
  }
}
