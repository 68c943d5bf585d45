/**
 * SQL test scripts, in files that end in `.cases`:
 *
 *     ## title             starts a case, in a new database named `cases`
 *     # remark
 *     @b                   names the connection for this statement; the default is `a`
 *     SELECT 1 AS one
 *     ----
 *     one                  the outcome, up to a blank line: `ok`, `error 1062`, or a header and rows
 *     1
 *
 * Rows are sorted unless the statement has ORDER BY. PostgreSQL's notices come first, as in `notice: text`, and its
 * errors are SQLSTATEs. Commit hashes read `<hash>`. A bare `error` stands for any
 * refusal but a syntax error or "not supported".
 */
export interface ScriptStep {
  readonly remarks: readonly string[];
  readonly connection: string | undefined;
  readonly sql: string;
  readonly outcome: readonly string[];
}

export interface ScriptCase {
  readonly title: string;
  /** Remarks on the whole file come before the first title. */
  readonly preface: string;
  readonly steps: readonly ScriptStep[];
}

export type Cell = Uint8Array | null;

/** What a server answered to one statement. */
export interface Answer {
  readonly notices?: readonly { readonly severity: string; readonly message: string }[];
  readonly results: readonly { readonly names: readonly string[]; readonly rows: readonly (readonly Cell[])[] }[];
  readonly error?: { readonly code: number | string; readonly message: string };
}

function parseSteps(body: string): ScriptStep[] {
  return [...body.matchAll(/((?:(?:# .*)?\n)*)(?:@(\w+)\n)?([\s\S]+?)\n----(?:\n|$)((?:.+(?:\n|$))*)/gy)].map(
    ([, remarks, connection, sql, outcome]) => ({
      remarks: remarks.split('\n').filter(Boolean),
      connection,
      sql,
      outcome: outcome.split('\n').filter(Boolean),
    }),
  );
}

export function parseScript(text: string): ScriptCase[] {
  const [preface, ...sections] = text.split(/^## /m);
  return sections.map((section, i) => {
    const titleEnd = section.indexOf('\n');
    return {
      title: section.slice(0, titleEnd),
      preface: i === 0 ? preface : '',
      steps: parseSteps(section.slice(titleEnd + 1)),
    };
  });
}

export function printScript(cases: readonly ScriptCase[]): string {
  const printStep = ({ remarks, connection, sql, outcome }: ScriptStep): string =>
    [...remarks, ...(connection ? [`@${connection}`] : []), sql, '----', ...outcome, ''].join('\n');
  return cases
    .map(({ preface, title, steps }) => `${preface}## ${title}\n${steps.map(printStep).join('\n')}`)
    .join('\n');
}

function printCell(cell: Cell): string {
  if (cell === null) return 'NULL';
  const bytes = Buffer.from(cell);
  const text = bytes.toString();
  if (text.includes('\ufffd') || bytes.some((byte) => byte <= 8)) return `0x${bytes.toString('hex')}`;
  return text.replaceAll('\n', '\\n').replaceAll('\r', '\\r') || "''";
}

export function outcomeOf(sql: string, { notices = [], results, error }: Answer): string[] {
  const masksHashes = !/hashof_(table|db)/i.test(sql);
  const lines = results.flatMap(({ names, rows }) => {
    const printed = rows.map((row) => {
      const line = row.map(printCell).join(' | ');
      return masksHashes ? line.replace(/\b(?=[0-9a-f]*[g-v])[0-9a-v]{32}\b/g, '<hash>') : line;
    });
    const header = names.map((name) => printCell(Buffer.from(name))).join(' | ');
    return [header, ...(/order\s+by/i.test(sql) ? printed : printed.sort())];
  });
  lines.unshift(
    ...notices.map(({ severity, message }) => `${severity.toLowerCase()}: ${printCell(Buffer.from(message))}`),
  );
  if (error) lines.push(error.code === 1105 ? 'error' : `error ${error.code}`);
  return lines.length > 0 ? lines : ['ok'];
}
