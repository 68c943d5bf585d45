import { existsSync, readFileSync } from 'node:fs';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';

export const SETTINGS_FILE = 'installer_config.yaml';

function decode(path: string): string {
  const bytes = readFileSync(path);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    // The parser takes no lone CR for a line break, so the whole file would pass for its first comment.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r(?!\n)/g, '\n');
  } catch {
    // A guess at the code page could change a password.
    throw new Error(`${path} is not in UTF-8. Save it again in that encoding.`);
  }
}

/** The administrator's YAML, edited in place so that its comments and order are kept. */
export class SettingsFile {
  readonly path: string;
  readonly #source: string;
  readonly #document: Document;
  readonly #lines = new LineCounter();
  #edited = false;

  constructor(path: string) {
    this.path = path;
    this.#source = existsSync(path) ? decode(path) : '';
    // Every value stays text, or a password such as 007 or 1e3 would be read as a number.
    const options = { schema: 'failsafe', customTags: ['null' as const], merge: true, prettyErrors: false };
    this.#document = parseDocument(this.#source, { ...options, lineCounter: this.#lines });
    const [fault] = [...this.#document.errors, ...this.#document.warnings];
    if (fault) {
      const where = `${path}, line ${this.#lines.linePos(fault.pos[0]).line}`;
      // The parser's own words may quote the line, which may hold a password.
      const cause = fault.code.toLowerCase().replaceAll('_', ' ');
      throw new Error(
        `${where}, is not valid YAML (${cause}). Indent with spaces, and quote values that hold symbols.`,
      );
    }
    const { contents } = this.#document;
    if (isScalar(contents) && contents.value === null) this.#document.contents = null;
    else if (contents && !isMap(contents)) throw new Error(`${path} must hold lines such as "host: data.example.com".`);
  }

  /** Text, lists and sections. */
  values(): Record<string, unknown> {
    return this.#document.toJS() ?? {};
  }

  /** For messages. */
  placeOf(key: string): string {
    const path = key.split('.');
    const section = path.length > 1 ? this.#document.getIn(path.slice(0, -1)) : this.#document.contents;
    const pair = isMap(section) ? section.items.find((item) => String(item.key) === path.at(-1)) : undefined;
    const offset = isNode(pair?.key) ? pair.key.range?.[0] : undefined;
    return offset === undefined ? key : `${key} (line ${this.#lines.linePos(offset).line})`;
  }

  has(key: string): boolean {
    return this.#document.hasIn(key.split('.'));
  }

  set(key: string, value: string | readonly string[]): void {
    const path = key.split('.');
    if (this.#document.getIn(path) === value) return;
    this.#document.contents ??= this.#document.createNode({});
    for (let depth = 1; depth < path.length; depth++) {
      const above = path.slice(0, depth);
      const section = this.#document.getIn(above, true);
      if (isMap(section)) continue;
      const made = this.#document.createNode({});
      if (isNode(section)) made.commentBefore = section.comment;
      this.#document.setIn(above, made);
    }
    this.#document.setIn(path, value);
    this.#edited = true;
  }

  toString(): string {
    return this.#edited ? this.#document.toString({ lineWidth: 0 }) : this.#source;
  }
}
