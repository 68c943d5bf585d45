import { ScriptSplitter, type ScriptStatement, type Session } from '@rowhouse/sql';

/** A carriage return by itself, after a statement, a batch or an opening comment. */
const BARE_RETURN = /(;[ \t]*|\rgo[ \t]*|^\s*(--|#).*)\r[^\n]/i;

/** A script's statements, as its text arrives. Run each on `session` before the next, since one may change the quoting. */
export async function* scriptStatements(
  session: Session,
  pieces: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<ScriptStatement> {
  const splitter = new ScriptSplitter();
  let endsLinesWithReturns: boolean | undefined;
  for await (const piece of pieces) {
    // In a file from an old Mac, the first comment would otherwise swallow all the rest.
    endsLinesWithReturns ??= !piece.includes('\n') && BARE_RETURN.test(piece);
    for (const line of (endsLinesWithReturns ? piece.replace(/\r\n?/g, '\n') : piece).split(/(?<=\n)/)) {
      splitter.follow(session.context);
      for (const statement of splitter.push(line)) yield statement;
    }
  }
  splitter.follow(session.context);
  yield* splitter.end();
}
