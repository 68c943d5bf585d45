export interface ScriptStatement {
  /** Without its delimiter, or the space and plain comments before it. */
  readonly text: string;
  /** Counted from 1. */
  readonly line: number;
}

const DELIMITER_COMMAND = /^[ \t]*delimiter[ \t]+(\S+)/i;

/** Cuts a script into statements as the `mysql` shell does, a piece at a time, so that a dump of any size fits. */
export class ScriptSplitter {
  /** Turn it off under NO_BACKSLASH_ESCAPES. */
  backslashEscapes = true;
  #delimiter = ';';
  /** A line is scanned only once it is whole, so that no token is cut in two. */
  #partialLine = '';
  #statement = '';
  #line = 0;
  #firstLine = 0;
  /** What ends the quote or comment that is open. */
  #closer = '';

  /** Whether a statement has begun and not ended, for a shell's prompt. */
  get pending(): boolean {
    return this.#statement !== '' || this.#closer !== '' || this.#partialLine.trim() !== '';
  }

  push(piece: string): ScriptStatement[] {
    const found: ScriptStatement[] = [];
    let from = 0;
    for (let end = piece.indexOf('\n'); end >= 0; end = piece.indexOf('\n', from)) {
      this.#scan(this.#partialLine + piece.slice(from, end + 1), found);
      this.#partialLine = '';
      from = end + 1;
    }
    this.#partialLine += piece.slice(from);
    return found;
  }

  /** The last statement needs no delimiter. */
  end(): ScriptStatement[] {
    const found = this.push('\n');
    // The parser must see a comment that never ends, since it may have swallowed statements.
    if (this.#closer === '*/' && this.#statement === '') found.push({ text: '/*', line: this.#firstLine });
    this.#closer = '';
    this.#finish(found);
    return found;
  }

  #finish(found: ScriptStatement[]): void {
    if (this.#statement !== '') found.push({ text: this.#statement.trimEnd(), line: this.#firstLine });
    this.#statement = '';
  }

  #scan(whole: string, found: ScriptStatement[]): void {
    const line = this.#line++ === 0 ? whole.replace(/^\uFEFF/, '') : whole;
    let started = this.#statement !== '';
    const command = started || this.#closer ? null : DELIMITER_COMMAND.exec(line);
    if (command) {
      this.#delimiter = command[1].replace(/^(['"`])(.+)\1$/, '$2');
      return;
    }
    let from = 0;
    for (let at = 0; at < line.length; at++) {
      const character = line[at];
      if (this.#closer) {
        if (character === '\\' && this.backslashEscapes && `'"`.includes(this.#closer)) at++;
        else if (character === this.#closer[0] && line.startsWith(this.#closer, at)) {
          at += this.#closer.length - 1;
          this.#closer = '';
        }
      } else if (character === this.#delimiter[0] && line.startsWith(this.#delimiter, at)) {
        if (started) this.#statement += line.slice(from, at);
        this.#finish(found);
        started = false;
        at += this.#delimiter.length - 1;
      } else if (character === '#' || (character === '-' && line[at + 1] === '-' && line[at + 2] <= ' ')) break;
      else if (character > ' ') {
        if (!started) this.#firstLine = this.#line;
        if (character === '/' && line[at + 1] === '*' && line[at + 2] !== '!') {
          this.#closer = '*/';
          at++;
          continue;
        }
        if (character === "'" || character === '"' || character === '`') this.#closer = character;
        if (!started) from = at;
        started = true;
      }
    }
    if (started) this.#statement += line.slice(from);
  }
}

export function splitScript(script: string): ScriptStatement[] {
  const splitter = new ScriptSplitter();
  return [...splitter.push(script), ...splitter.end()];
}
