import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lockFolder } from '@rowhouse/chunks';
import { lacks, type Random, scratchFolder } from '@rowhouse/test-support';
import { type DiskEvent, parseDiskLog } from './disk-log.ts';
import { cutPower, type DiskContents, LOSSES, type Loss, readContents } from './power-loss.ts';

/** For `skipIf`. */
export function lacksFaultyDisk(): boolean {
  if (process.platform === 'linux') return lacks('cc');
  console.warn('SKIPPED: the faulty disk needs Linux, so the tests of power loss and of failing disks did not run.');
  return true;
}

let library: string | undefined;

function builtLibrary(): string {
  if (library && existsSync(library)) return library;
  library = join(scratchFolder(), 'faulty-disk.so');
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, join(import.meta.dirname, 'faulty-disk.c'), '-ldl']);
  return library;
}

export interface Faults {
  readonly freeBytes?: number;
  readonly syncsToPass?: number;
  readonly syncsToFail?: number;
}

/** A folder that, for programs run with `env`, can fill up, fail to sync, and lose power. */
export class FaultyDisk {
  readonly root: string = realpathSync(scratchFolder());
  readonly env: Readonly<Record<string, string>>;
  readonly #control = scratchFolder();
  readonly #log = join(this.#control, 'log');
  readonly #faults = join(this.#control, 'faults');
  #start: DiskContents = readContents(this.root);

  constructor() {
    for (const path of [this.#log, this.#faults, join(this.#control, 'LOCK')]) writeFileSync(path, '');
    this.set({});
    this.env = {
      LD_PRELOAD: builtLibrary(),
      // Calls through io_uring would pass the C library by.
      UV_USE_IO_URING: '0',
      FAULTY_DISK_ROOT: this.root,
      FAULTY_DISK_CONTROL: this.#control,
    };
  }

  /** As `env`, for a program that is to be killed as it makes that many changes. */
  envKillingAfter(changes: number): Record<string, string> {
    return { ...this.env, FAULTY_DISK_KILL_AFTER: String(changes) };
  }

  /** Takes effect at once. Without any, the disk works. */
  set({ freeBytes = -1, syncsToPass = 0, syncsToFail = 0 }: Faults): void {
    writeFileSync(this.#faults, Int32Array.of(freeBytes, syncsToPass, syncsToFail), { flag: 'r+' });
  }

  /** The disk's clock: how long its log is. */
  now(): number {
    return statSync(this.#log).size;
  }

  events(): DiskEvent[] {
    return parseDiskLog(readFileSync(this.#log));
  }

  /** Takes all that is on the disk for durable, and sets its clock to 0. No program may be using it. */
  settle(): void {
    this.#start = readContents(this.root);
    writeFileSync(this.#log, '');
  }

  /** Fills `folder` with what the disk might hold, had the power gone after these events. */
  imageAfter(events: readonly DiskEvent[], random: Random, folder: string, loss: Loss = random.pick(LOSSES)): void {
    cutPower(this.#start, events, loss, random, folder);
  }

  /** Kills programs between two calls to the disk, so that the log has all that they did. */
  async kill(...programs: readonly { kill(): Promise<void> }[]): Promise<void> {
    const unlock = lockFolder(this.#control, 60_000);
    await Promise.all(programs.map((program) => program.kill())).finally(unlock);
  }

  /** Runs `work` on a copy of the disk as it is. */
  async withCopy(work: (image: string) => Promise<unknown>): Promise<void> {
    const image = scratchFolder();
    cpSync(this.root, image, { recursive: true });
    await work(image);
    rmSync(image, { recursive: true });
  }

  /** Loses unsynced changes from the disk itself. Its programs have been killed. */
  cutPower(random: Random): void {
    rmSync(this.root, { recursive: true });
    this.imageAfter(this.events(), random, this.root);
    this.settle();
  }
}
