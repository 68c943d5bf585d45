import { ScriptSplitter, type ScriptStatement, type Session } from '@rowhouse/sql';

/** A script's statements, as its text arrives. Run each on `session` before the next, since one may change the quoting. */
export async function* scriptStatements(
  session: Session,
  pieces: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<ScriptStatement> {
  const splitter = new ScriptSplitter();
  for await (const piece of pieces) {
    yield* splitter.push(piece);
    splitter.backslashEscapes = !String(session.context.variable('sql_mode')).includes('NO_BACKSLASH_ESCAPES');
  }
  yield* splitter.end();
}
