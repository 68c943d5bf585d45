import type { DialectName } from '../variables/definitions.ts';

export interface ScriptStatement {
  /** Without its delimiter, or the space and plain comments before it. */
  readonly text: string;
  /** Counted from 1. */
  readonly line: number;
}

const DELIMITER_COMMAND = /^[ \t]*delimiter[ \t]+(\S+)/i;
const GO_COMMAND = /^\s*go(?:\s+(\d{1,6}))?\s*;?\s*(?:--.*)?\s*$/i;
const DOLLAR_QUOTE = /(?<![\p{L}\d_$])\$(?:[\p{L}_][\p{L}\d_]*)?\$/uy;
const ESCAPE_STRING = /(?<=(?<![\p{L}\d_$])e)'/iuy;

function matchAt(pattern: RegExp, line: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(line)?.[0];
}

/** Cuts a script into statements as `mysql`, `psql` or `sqlcmd` does, a piece at a time, so that a dump of any size fits. */
export class ScriptSplitter {
  /** In T-SQL a statement is a whole batch, up to a line that says GO. */
  dialect: DialectName = 'mysql';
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
  /** Whether a backslash escapes in the open quote. */
  #escapes = false;
  /** Of comments inside the open one. MySQL's do not nest. */
  #innerComments = 0;

  /** Whether a statement has begun and not ended, for a shell's prompt. */
  get pending(): boolean {
    return this.#statement !== '' || this.#closer !== '' || this.#partialLine.trim() !== '';
  }

  /** Reads on as the session now would, since a script may change its mode or dialect. */
  follow(session: { readonly dialect: DialectName; hasSqlMode(mode: string): boolean }): void {
    this.dialect = session.dialect;
    this.backslashEscapes = !session.hasSqlMode('NO_BACKSLASH_ESCAPES');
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

  /** Gives whether the line was a command to the shell. */
  #obey(line: string, found: ScriptStatement[]): boolean {
    if (this.dialect === 'tsql') {
      const go = GO_COMMAND.exec(line);
      const batch: ScriptStatement[] = [];
      if (go) this.#finish(batch);
      for (let left = Number(go?.[1] ?? 1); left > 0; left--) found.push(...batch);
      return go !== null;
    }
    const command = this.dialect === 'mysql' && this.#statement === '' ? DELIMITER_COMMAND.exec(line) : null;
    if (command) this.#delimiter = command[1].replace(/^(['"`])(.+)\1$/, '$2');
    return command !== null;
  }

  /** Passes over what is at `at` in a quote or comment, and gives the position of its last character. */
  #passEnclosed(line: string, at: number): number {
    const closer = this.#closer;
    if (line[at] === '\\' && this.#escapes) return at + 1;
    if (closer === '*/' && this.dialect !== 'mysql' && line.startsWith('/*', at)) {
      this.#innerComments++;
      return at + 1;
    }
    if (line[at] !== closer[0] || !line.startsWith(closer, at)) return at;
    if (closer.length === 1 && line[at + 1] === closer) return at + 1;
    if (this.#innerComments > 0) this.#innerComments--;
    else this.#closer = '';
    return at + closer.length - 1;
  }

  /** Opens the quote that starts at `at`, if one does, and gives the position of its opener's last character. */
  #openQuote(line: string, at: number): number {
    const { dialect } = this;
    const character = line[at];
    if (character === "'" || character === '"') {
      this.#closer = character;
      this.#escapes =
        dialect === 'mysql'
          ? this.backslashEscapes
          : dialect === 'postgres' && matchAt(ESCAPE_STRING, line, at) !== undefined;
      return at;
    }
    if (character === '`' && dialect === 'mysql') this.#closer = '`';
    else if (character === '[' && dialect === 'tsql') this.#closer = ']';
    else if (character === '$' && dialect === 'postgres') this.#closer = matchAt(DOLLAR_QUOTE, line, at) ?? '';
    this.#escapes = false;
    return at + Math.max(this.#closer.length - 1, 0);
  }

  #scan(whole: string, found: ScriptStatement[]): void {
    const line = this.#line++ === 0 ? whole.replace(/^\uFEFF/, '') : whole;
    if (!this.#closer && this.#obey(line, found)) return;
    const isMysql = this.dialect === 'mysql';
    const delimiter = isMysql ? this.#delimiter : this.dialect === 'postgres' ? ';' : '';
    let started = this.#statement !== '';
    let from = 0;
    for (let at = 0; at < line.length; at++) {
      const character = line[at];
      if (this.#closer) {
        if (character === this.#closer[0] || character === '\\' || character === '/') at = this.#passEnclosed(line, at);
      } else if (character === delimiter[0] && line.startsWith(delimiter, at)) {
        if (started) this.#statement += line.slice(from, at);
        this.#finish(found);
        started = false;
        at += delimiter.length - 1;
      } else if (character === '-' && line[at + 1] === '-' && (!isMysql || line[at + 2] <= ' ')) break;
      else if (character === '#' && isMysql) break;
      else if (character > ' ') {
        if (!started) this.#firstLine = this.#line;
        if (character === '/' && line[at + 1] === '*' && !(isMysql && line[at + 2] === '!')) {
          this.#closer = '*/';
          this.#escapes = false;
          at++;
          continue;
        }
        if (!started) from = at;
        started = true;
        at = this.#openQuote(line, at);
      }
    }
    if (started) this.#statement += line.slice(from);
  }
}

export function splitScript(script: string, dialect: DialectName = 'mysql'): ScriptStatement[] {
  const splitter = new ScriptSplitter();
  splitter.dialect = dialect;
  return [...splitter.push(script), ...splitter.end()];
}
