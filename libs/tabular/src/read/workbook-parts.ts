import { posix } from 'node:path';
import { promisify } from 'node:util';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { TabularError } from '../errors.ts';
import { decodeText } from './text.ts';

/** Every part but a sheet is held in memory. */
const MAX_HELD_BYTES = 512 * 2 ** 20;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace prefix, which some programs write and others do not. */
export interface XmlHandlers {
  open(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function unreadable(cause: unknown): TabularError {
  if (cause instanceof TabularError) return cause;
  const message = `The file cannot be read as an .xlsx workbook (${(cause as Error).message}). Save it again as .xlsx without a password, or as CSV.`;
  return new TabularError(message, { cause });
}

/** The XML files inside a workbook. */
export class WorkbookParts implements Disposable {
  readonly #zip: ZipFile;
  readonly #entries = new Map<string, Entry>();

  private constructor(zip: ZipFile) {
    this.#zip = zip;
  }

  static async open(path: string): Promise<WorkbookParts> {
    const opening = promisify<string, yauzl.Options, ZipFile>(yauzl.open);
    const zip = await opening(path, { autoClose: false, lazyEntries: true }).catch((cause) =>
      Promise.reject(unreadable(cause)),
    );
    const parts = new WorkbookParts(zip);
    try {
      await new Promise((resolve, reject) => {
        zip.on('end', resolve).on('error', reject).readEntry();
        zip.on('entry', (entry: Entry) => {
          parts.#entries.set(entry.fileName.toLowerCase(), entry);
          zip.readEntry();
        });
      });
      return parts;
    } catch (cause) {
      zip.close();
      throw unreadable(cause);
    }
  }

  /** As the zip declares it. A part that holds more is refused as it is read. */
  get unpackedBytes(): number {
    return this.#entries.values().reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
  }

  /** Parses a part, yielding after each piece so that the caller can hand on what it has gathered. */
  async *stream(name: string, handlers: XmlHandlers): AsyncGenerator<void> {
    const parser = new SaxesParser({ position: false });
    parser.on('opentag', (tag) => handlers.open(localName(tag.name), tag.attributes as Attributes));
    parser.on('closetag', (tag) => handlers.close?.(localName(tag.name)));
    for (const event of ['text', 'cdata'] as const) parser.on(event, (text: string) => handlers.text?.(text));
    try {
      const entry = this.#entries.get(name.toLowerCase());
      if (!entry) throw new Error(`it has no ${name}`);
      const bytes = await promisify<Entry, AsyncIterable<Buffer>>(this.#zip.openReadStream.bind(this.#zip))(entry);
      for await (const text of decodeText(bytes)) yield void parser.write(text);
      parser.close();
    } catch (cause) {
      throw unreadable(cause);
    }
  }

  async read(name: string, handlers: XmlHandlers): Promise<void> {
    if ((this.#entries.get(name.toLowerCase())?.uncompressedSize ?? 0) > MAX_HELD_BYTES) {
      throw new TabularError(`The workbook holds over ${MAX_HELD_BYTES / 2 ** 20} MB of text. Save the sheet as CSV.`);
    }
    for await (const _ of this.stream(name, handlers));
  }

  /** The parts that a part points at, each with its id and the last word of its type. `''` is the workbook's file. */
  async relationships(name: string): Promise<{ id: string; type: string; target: string }[]> {
    const folder = posix.dirname(name);
    const found: { id: string; type: string; target: string }[] = [];
    await this.read(posix.join(folder, '_rels', `${posix.basename(name)}.rels`), {
      open(tag, { Id = '', Type = '', Target = '' }) {
        if (tag === 'Relationship')
          found.push({ id: Id, type: posix.basename(Type), target: posix.resolve('/', folder, Target).slice(1) });
      },
    });
    return found;
  }

  [Symbol.dispose](): void {
    this.#zip.close();
  }
}
