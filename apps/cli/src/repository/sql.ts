import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { DIALECTS, type ResultSink, ScriptSplitter, type Session, SqlError } from '@rowhouse/sql';
import {
  type Column,
  decodeText,
  delimitedWriter,
  jsonWriter,
  type RowWriter,
  readText,
  scriptStatements,
} from '@rowhouse/tabular';
import { type CommandLine, command, UsageError } from '../terminal/command.ts';
import { counted, print, remark, showProgress, toStandardOutput } from '../terminal/output.ts';
import { tableWriter, verticalWriter } from '../terminal/text-table.ts';
import { isLocked, LocalEngine } from './local-engine.ts';
import { SAVED_QUERIES, savedQuery, saveQuery } from './saved-queries.ts';
import { findRepository } from './settings.ts';

type MakeWriter = (columns: readonly Column[]) => RowWriter;

const WRITERS = {
  tabular: tableWriter,
  vertical: verticalWriter,
  csv: (columns) => delimitedWriter(columns),
  json: (columns) => jsonWriter(columns, { omitsNulls: true }),
  jsonl: (columns) => jsonWriter(columns, { asLines: true, omitsNulls: true }),
  null: () => ({ start: '', rows: () => '', end: () => '' }),
} satisfies Record<string, MakeWriter>;

/** Runs one statement, and prints its results. `isChatty` adds the counts that a person at a shell expects. */
async function runStatement(session: Session, text: string, makeWriter: MakeWriter, isChatty: boolean): Promise<void> {
  const started = performance.now();
  const say = (what: string) =>
    isChatty && print(`${what} (${((performance.now() - started) / 1000).toFixed(2)} sec)`, '');
  let writer: RowWriter | undefined;
  let count = 0;
  const sink: ResultSink = {
    columns(columns) {
      writer = makeWriter(columns);
      count = 0;
      void toStandardOutput(writer.start);
    },
    rows(batch) {
      count += batch.length;
      return toStandardOutput(writer?.rows(batch) ?? '');
    },
    endOfRows() {
      void toStandardOutput(writer?.end() ?? '');
      say(count === 0 ? 'Empty set' : `${counted(count, 'row')} in set`);
    },
    outcome: ({ affectedRows }) => void say(`Query OK, ${counted(affectedRows, 'row')} affected`),
  };
  const { context } = session;
  // PRINT and RAISE NOTICE arrive as notes. MySQL's shell shows none unasked.
  const showsNotes = context.dialect !== 'mysql';
  const { statementId } = context;
  try {
    await session.runScript(text, sink);
  } finally {
    const notes = showsNotes && context.statementId !== statementId ? context.diagnostics.conditions : [];
    for (const { level, message } of notes) if (level !== 'Error') remark(message);
  }
}

function describe(error: unknown, where = ''): string {
  if (error instanceof SqlError) return `ERROR ${error.code}${where}: ${error.message}`;
  throw error;
}

async function runScript(
  session: Session,
  pieces: AsyncIterable<string> | Iterable<string>,
  makeWriter: MakeWriter,
  goesOn: boolean,
): Promise<void> {
  let failures = 0;
  for await (const { text, line } of scriptStatements(session, pieces)) {
    showProgress(`Running line ${line}`);
    try {
      await runStatement(session, text, makeWriter, false);
    } catch (error) {
      if (!goesOn) throw new Error(describe(error, ` on line ${line}`));
      remark(describe(error, ` on line ${line}`));
      failures++;
    }
  }
  if (failures > 0) throw new Error(`${counted(failures, 'statement')} failed.`);
}

async function runShell(engine: LocalEngine, makeWriter: MakeWriter): Promise<void> {
  const { session } = engine;
  const shell = createInterface({ input: process.stdin, output: process.stdout, historySize: 1000 });
  let splitter = new ScriptSplitter();
  let isBusy = false;
  const prompt = (): void => {
    shell.setPrompt(splitter.pending ? '  -> ' : `${session.context.database ?? ''}> `);
    shell.prompt();
  };
  shell.on('SIGINT', () => {
    if (isBusy) return session.cancel();
    splitter = new ScriptSplitter();
    shell.write(null, { ctrl: true, name: 'u' });
    print('');
    prompt();
  });
  const ending = session.context.dialect === 'tsql' ? 'a batch with a line that says GO,' : 'a statement with ;';
  print(`End ${ending} or with \\G for one value to a line. Ctrl-C stops it, and "exit" leaves.`);
  prompt();
  for await (const typed of shell) {
    if (!splitter.pending && /^\s*(exit|quit|\\q)\s*;?\s*$/i.test(typed)) break;
    const isVertical = /\\G\s*$/.test(typed);
    isBusy = true;
    splitter.follow(session.context);
    for (const { text } of splitter.push(`${typed.replace(/\\G\s*$/, splitter.dialect === 'tsql' ? '\nGO' : ';')}\n`)) {
      await runStatement(session, text, isVertical ? verticalWriter : makeWriter, true).catch((error) =>
        remark(describe(error)),
      );
    }
    isBusy = false;
    prompt();
  }
  shell.close();
}

function open(line: CommandLine): LocalEngine {
  const given = line.value('data-dir');
  if (given !== undefined && !existsSync(given)) throw new Error(`There is no folder ${given}. Check --data-dir.`);
  const repository = given === undefined ? findRepository() : undefined;
  const choose = (names: readonly string[]) => line.value('use-db') ?? (repository ? basename(repository) : names[0]);
  const folder = given ?? repository ?? '.';
  try {
    return new LocalEngine(folder, 'write', choose);
  } catch (error) {
    if (!isLocked(error)) throw error;
    remark('Another process has the database open, so this session can only read. To write, connect to its server.');
    return new LocalEngine(folder, 'read', choose);
  }
}

export const sql = command(
  `rowhouse sql [options]

Runs SQL on this repository, or on those in this folder. Without -q, --file or piped input, it opens a shell.

  -q, --query SQL
  -f, --file FILE
  -r, --result-format FORMAT  ${Object.keys(WRITERS).join(', ')}
  --dialect NAME              ${DIALECTS.join(', ')} (default: mysql)
  -c, --continue              Go on after an error
  -b, --batch                 Accepted for dolt's sake: every input may hold several statements
  -s, --save NAME             Keep the query of -q in dolt_query_catalog, if it runs
  -m, --message TEXT          Its description
  -x, --execute NAME          Run a saved query
  -l, --list-saved            List them
  --encoding NAME             Of a script that is neither UTF-8 nor UTF-16
  --data-dir FOLDER           Serve the repositories in this folder
  --use-db NAME               Start in this database, or in NAME/BRANCH`,
  async (line) => {
    line.expect(0);
    const [given, file, encoding, savedName, newName] = ['query', 'file', 'encoding', 'execute', 'save'].map((option) =>
      line.value(option),
    );
    if (['query', 'file', 'execute', 'list-saved'].filter((option) => line.has(option)).length > 1)
      throw new UsageError('Give only one of --query, --file, --execute and --list-saved.');
    if (newName !== undefined && given === undefined) throw new UsageError('--save needs a query, given with -q.');
    if (file !== undefined && !existsSync(file)) throw new Error(`There is no file ${file}. Check the path.`);
    const makeWriter =
      WRITERS[line.choice('result-format', Object.keys(WRITERS) as (keyof typeof WRITERS)[]) ?? 'tabular'];
    const dialect = line.choice('dialect', DIALECTS);
    await using engine = open(line);
    const query =
      savedName !== undefined ? await savedQuery(engine, savedName) : line.has('list-saved') ? SAVED_QUERIES : given;
    if (dialect) await engine.session.query(`SET @@dialect = '${dialect}'`);
    if (query === undefined && file === undefined && process.stdin.isTTY) return await runShell(engine, makeWriter);
    const script =
      query !== undefined
        ? [query]
        : file !== undefined
          ? readText(file, encoding)
          : decodeText(process.stdin, encoding);
    await runScript(engine.session, script, makeWriter, line.has('continue'));
    if (newName !== undefined) await saveQuery(engine, newName, given as string, line.value('message') ?? '');
  },
);
