import { once } from 'node:events';
import { createWriteStream, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { styleText } from 'node:util';
import { temporaryPath } from '@rowhouse/chunks';
import type { Output } from '@rowhouse/tabular';

const PROGRESS_MS = 200;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

// A reader such as `head` may leave early. All that was committed is already on disk.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') console.error(`The output could not be written: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? 141 : 1);
});

let progressShownAt = 0;
let isProgressShown = false;

/** One line, rewritten in place once the last has stood for `patienceMs`. Only a terminal gets it. */
export function showProgress(text: string, patienceMs = PROGRESS_MS): void {
  if (!process.stderr.isTTY || performance.now() < progressShownAt + patienceMs) return;
  progressShownAt = performance.now();
  isProgressShown = true;
  process.stderr.write(`\r\x1b[K${text}`);
}

export function clearProgress(): void {
  if (isProgressShown) process.stderr.write('\r\x1b[K');
  isProgressShown = false;
}

function writeTo(stream: Writable, piece: string | Uint8Array): Promise<void> | undefined {
  if (stream.errored) return Promise.reject(stream.errored);
  return stream.write(piece) ? undefined : once(stream, 'drain').then(() => {});
}

export const toStandardOutput: Output = (piece) => {
  clearProgress();
  return writeTo(process.stdout, piece);
};

export function print(...lines: string[]): void {
  if (lines.length > 0) void toStandardOutput(`${lines.join('\n')}\n`);
}

/** For remarks that are no part of a command's result. */
export function remark(text: string): void {
  clearProgress();
  console.error(printable(text));
}

/** Colour, where the output is a terminal that wants it. */
export function paint(colour: Parameters<typeof styleText>[0], text: string): string {
  return styleText(colour, text, { stream: process.stdout });
}

/** Data from others must not move the cursor or recolour the terminal. With `oneLine`, line breaks are spelled out too. */
export function printable(text: string, oneLine = false): string {
  return text.replace(
    oneLine ? /\p{Cc}/gu : /[^\P{Cc}\n\t]/gu,
    (control) => ESCAPES[control] ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
export const sizeText = (bytes: number): string =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} KB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

export function refuseToOverwrite(path: string, force: boolean): void {
  if (!force && existsSync(path)) throw new Error(`${path} already exists. Pass --force to replace it.`);
}

/** The file appears whole, or not at all. */
export async function writeFileWhole<Result>(path: string, fill: (output: Output) => Promise<Result>): Promise<Result> {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = temporaryPath(dirname(path));
  const stream = createWriteStream(temporary, { flush: true, highWaterMark: 2 ** 20 });
  const closed = finished(stream);
  // Its failure is met at the next write, or at the end.
  closed.catch(() => {});
  try {
    const result = await fill((piece) => writeTo(stream, piece));
    stream.end();
    await closed;
    renameSync(temporary, path);
    return result;
  } finally {
    stream.destroy();
    await closed.catch(() => {});
    rmSync(temporary, { force: true });
  }
}
