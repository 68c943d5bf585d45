import { isAscii, isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { shown, TabularError } from '../errors.ts';

const PIECE_BYTES = 256 * 1024;

const MARKS = [
  { mark: Buffer.of(0xff, 0xfe, 0, 0), encoding: 'utf-32' },
  { mark: Buffer.of(0, 0, 0xfe, 0xff), encoding: 'utf-32' },
  { mark: Buffer.of(0xef, 0xbb, 0xbf), encoding: 'utf-8' },
  { mark: Buffer.of(0xff, 0xfe), encoding: 'utf-16le' },
  { mark: Buffer.of(0xfe, 0xff), encoding: 'utf-16be' },
];

const NOT_TEXT = [
  { start: 'PK\x03\x04', kind: 'a zip file or an Excel workbook. Unpack it, or name it .xlsx' },
  {
    start: '\xd0\xcf\x11\xe0',
    kind: 'an old or encrypted Excel workbook. Save it as .xlsx or CSV, without a password',
  },
  { start: 'PAR1', kind: 'a Parquet file. Name it .parquet' },
];

function encodingOf(start: Buffer, stated: string | undefined): string {
  const other = NOT_TEXT.find((format) => start.toString('latin1', 0, 4) === format.start);
  if (other) throw new TabularError(`This is not text, but ${other.kind}.`);
  const marked = MARKS.find(({ mark }) => mark.equals(start.subarray(0, mark.length)))?.encoding;
  if (marked ?? stated) return (marked ?? stated) as string;
  // Without its mark, UTF-16 shows by the zero half of each Latin letter, digit and delimiter.
  const zeros = [0, 0];
  for (const [at, byte] of start.subarray(0, 1024).entries()) if (byte === 0) zeros[at % 2]++;
  if (Math.max(...zeros) * 5 < Math.min(start.length, 1024) || Math.min(...zeros) * 4 > Math.max(...zeros))
    return 'utf-8';
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new TabularError(`The encoding ${encoding} is not one that Rowhouse reads. Save the file as UTF-8.`);
  }
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A legacy code page cannot be told from the bytes, and a wrong guess would store wrong names for good. */
function undecodable(encoding: string, piece: Buffer, firstLine: number): TabularError {
  const lines = piece.toString('latin1').split('\n');
  // The first line may begin in the middle of a character.
  const at = Math.max(
    0,
    lines.findIndex((line, i) => (i > 0 || firstLine === 1) && !isUtf8(Buffer.from(line, 'latin1'))),
  );
  if (encoding !== 'utf-8')
    return new TabularError(`The file is not valid ${encoding}, from line ${firstLine} on. Name its true encoding.`);
  const line = new TextDecoder('windows-1252').decode(Buffer.from(lines[at], 'latin1'));
  const sample = shown(line.slice(Math.max(0, line.search(/[^\0-\x7f]/) - 25)).trim());
  return new TabularError(
    `Line ${firstLine + at} is not UTF-8. If it should read ${sample}, pass --encoding windows-1252. Otherwise name the file's encoding, or save it as UTF-8.`,
  );
}

/** Text as people save it: UTF-8, or UTF-16 with or without its mark, or the encoding that they state. */
export async function* decodeText(bytes: AsyncIterable<Buffer>, stated?: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let line = 1;
  let isBetweenCharacters = false;
  const decode = (piece: Buffer, stream: boolean): string => {
    // The decoder's strings take two bytes a character, which slows all that reads them.
    if (isBetweenCharacters && stream && isAscii(piece)) return piece.toString('latin1');
    decoder ??= decoderFor(encodingOf(piece, stated));
    isBetweenCharacters = decoder.encoding === 'utf-8' && piece[piece.length - 1] < 128;
    try {
      return decoder.decode(piece, { stream });
    } catch {
      throw undecodable(decoder.encoding, piece, line);
    }
  };
  for await (const piece of bytes) {
    const text = decode(piece, true);
    line += countLines(text);
    yield text;
  }
  if (decoder) yield decode(Buffer.alloc(0), false);
}

/** A file's text, in pieces. A name that ends `.gz` is unpacked on the way. */
export async function* readText(path: string, encoding?: string): AsyncGenerator<string> {
  const file = createReadStream(path, { highWaterMark: PIECE_BYTES });
  // Reading reports a fault. The callback takes one that comes after the reader has stopped, and would end the process.
  const bytes = /\.gz$/i.test(path) ? pipeline(file, createGunzip({ chunkSize: PIECE_BYTES }), () => {}) : file;
  try {
    yield* decodeText(bytes, encoding);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new TabularError(`The file cannot be unpacked (${(error as Error).message}). Copy or compress it again.`);
  } finally {
    file.destroy();
  }
}
