import { notSupported } from '../errors.ts';
import { findCursor } from '../runtime/cursor.ts';
import { type CursorName, declareCursor, fetchCursor } from '../runtime/cursor-actions.ts';
import { immediately } from '../runtime/steps.ts';
import { wholeQuery } from './queries.ts';
import type { Reader } from './reader.ts';

const OPTIONS = [
  'local',
  'global',
  'forward_only',
  'scroll',
  'insensitive',
  'static',
  'keyset',
  'dynamic',
  'fast_forward',
  'read_only',
  'scroll_locks',
  'optimistic',
  'type_warning',
] as const;

export function cursorName(reader: Reader): CursorName {
  const isGlobal = reader.at('global') && reader.atName(1) && reader.accept('global');
  if (reader.token.kind !== 'variable') return { name: reader.name().toLowerCase(), isGlobal };
  if (!reader.cursorVariables.has(reader.token.text.toLowerCase()))
    throw notSupported(`Using ${reader.variable().name}, which is no cursor variable, as a cursor`);
  return { name: reader.next().text.toLowerCase(), isGlobal };
}

/** From the options before or after CURSOR. */
export function cursorDefinition(reader: Reader, name: string): void {
  const words = new Set<string>();
  const options = (): void => {
    for (let word = reader.acceptOne(...OPTIONS); word; word = reader.acceptOne(...OPTIONS)) words.add(word);
  };
  options();
  reader.expect('cursor');
  options();
  reader.expect('for');
  const query = wholeQuery(reader);
  if (reader.accept('for read only')) words.add('read_only');
  if (reader.accept('for update') && reader.accept('of')) reader.list(() => reader.dottedName());
  const has = (...some: string[]): boolean => some.some((word) => words.has(word));
  const isCopy = has('static', 'insensitive', 'fast_forward');
  const model = isCopy ? 'static' : has('keyset', 'scroll') && !has('dynamic') ? 'keyset' : 'dynamic';
  const scrolls = has('scroll', 'static', 'keyset', 'dynamic') && !has('forward_only', 'fast_forward');
  reader.emit(
    declareCursor({ name: name.toLowerCase(), isGlobal: name[0] !== '@' && !has('local') }, query, {
      model,
      scrolls,
      readOnly: isCopy || has('read_only'),
    }),
  );
}

/** `SET @c = CURSOR FOR ...`, or `SET @c = other`. */
export function setCursorVariable(reader: Reader): void {
  const { name } = cursorName(reader);
  reader.expect('=');
  if (reader.at('cursor')) cursorDefinition(reader, name);
  else {
    const other = cursorName(reader);
    reader.emit(
      immediately((session) => session.current.cursors.set(name, findCursor(other.name, session, other.isGlobal))),
    );
  }
}

export function fetchStatement(reader: Reader): void {
  const direction = reader.acceptOne('next', 'prior', 'first', 'last', 'absolute', 'relative') ?? 'next';
  const count = direction === 'absolute' || direction === 'relative' ? reader.value() : undefined;
  reader.accept('from');
  const name = cursorName(reader);
  reader.emit(
    fetchCursor(name, direction, count, reader.accept('into') ? reader.list(() => reader.variable()) : undefined),
    'own',
  );
}
