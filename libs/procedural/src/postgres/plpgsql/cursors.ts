import type { ColumnReference, Expression } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { fail, refuse } from '../errors.ts';
import type { Portal } from '../session.ts';
import { checkPortalIsFree, compileCursor, compileMove, portalNamed } from '../statements/cursors.ts';
import { allRows } from '../statements/query.ts';
import { variableReference } from '../syntax/clauses.ts';
import { direction } from '../syntax/commands.ts';
import { fieldsOfRow } from '../types/types.ts';
import type { Activation } from './activation.ts';
import type { Body, BoundCursor, Site, Use } from './body.ts';
import { type Declaration, findName } from './names.ts';
import { compileRows, readSource, writtenSource } from './sql.ts';
import { computing, withValue } from './steps.ts';
import { rowStorerFor, storerFor } from './variables.ts';

export function cursorVariable(body: Body): Declaration {
  const reference = variableReference(body.parser);
  return findName(body.names, reference)?.declaration ?? fail('42601', `"${reference.name}" is not a known variable`);
}

function portalOf({ slots, session }: Activation, { slot, name }: Declaration): Portal {
  return portalNamed(
    (slots[slot].value as string | null) ?? fail('22004', `cursor variable "${name}" is null`),
    session,
  );
}

function opening(cursor: Declaration): Use {
  return (parsed, env, { activation }) => {
    const { node } = parsed;
    const open = node.kind === 'query' ? compileCursor(node.query, env) : undefined;
    const rows = open ? undefined : compileRows(parsed, env);
    return function* openCursor() {
      const slot = activation.slots[cursor.slot];
      const name = (slot.value as string | null) ?? activation.session.newPortalName();
      checkPortalIsFree(name, activation.session);
      const portal = open
        ? yield* open(false)
        : rows && { columns: rows.columns, rows: yield* allRows(rows), position: 0, outlivesTransaction: false };
      activation.session.portals.set(name, portal as Portal);
      slot.value = name;
    };
  };
}

/** From after the cursor's name. */
export function openBound(body: Body, cursor: Declaration, { parameters, query, names }: BoundCursor): void {
  const { parser } = body;
  const readArgument = () => {
    const name = [':=', '=>'].includes(parser.peek().key) ? parser.name() : undefined;
    if (name) parser.take();
    return { name, value: parser.unit((): Expression => parser.expression()) };
  };
  const args = parser.at('(') ? parser.bracketedList(readArgument) : [];
  if (args.length !== parameters.length)
    fail(
      '42601',
      `${args.length < parameters.length ? 'not enough' : 'too many'} arguments for cursor "${cursor.name}"`,
    );
  for (const [at, { name = parameters[at].name, value }] of args.entries()) {
    if (!parameters.some((parameter) => parameter.name === name))
      fail('42601', `cursor "${cursor.name}" has no argument named "${name}"`);
    body.operation((site) =>
      withValue(site, value, (type) => storerFor({ ...site, names }, { kind: 'column', name }, type)),
    );
  }
  body.operation((site) => writtenSource(query)(site, opening(cursor)), names);
}

export function open(body: Body): void {
  const { parser } = body;
  const cursor = cursorVariable(body);
  const bound = body.cursors.get(cursor);
  if (bound) {
    openBound(body, cursor, bound);
    return;
  }
  if (!parser.accept('no', 'scroll')) parser.accept('scroll');
  parser.expect('for');
  const source = readSource(body);
  body.operation((site) => source(site, opening(cursor)));
}

export function emitClose(body: Body, cursor: Declaration): void {
  body.action((activation) => {
    portalOf(activation, cursor);
    activation.session.portals.delete(activation.slots[cursor.slot].value as string);
  });
}

/** Stores a cursor's rows, whose columns are known only once it is open. */
export function portalStorer(
  site: Site,
  targets: readonly ColumnReference[],
): (portal: Portal, row: Row | undefined) => void {
  let last: { columns: Portal['columns']; store: (row: Row | undefined) => void; holds: (() => boolean)[] } | undefined;
  return ({ columns }, row) => {
    if (last?.columns !== columns || !last.holds.every((holds) => holds())) {
      const holds: (() => boolean)[] = [];
      last = {
        columns,
        holds,
        store: site.activation.context.catalog.recording(holds, () =>
          rowStorerFor(site, targets, fieldsOfRow(columns)),
        ),
      };
    }
    last.store(row);
  };
}

export function fetch(body: Body, moves: boolean): void {
  const { parser } = body;
  const { node: way, facts } = parser.unit(() => direction(parser));
  const cursor = cursorVariable(body);
  if (!moves) parser.expect('into');
  if (!moves && typeof way.count === 'string') refuse('a FETCH of several rows INTO variables');
  const targets = moves ? undefined : parser.list(() => body.target(variableReference(parser)));
  body.operation((site) =>
    computing(site, facts, (env) => {
      const { activation } = site;
      const move = compileMove(way, env);
      const store = targets && portalStorer(site, targets);
      return () => {
        const portal = portalOf(activation, cursor);
        const rows = move(portal);
        store?.(portal, rows[0]);
        activation.rowCount = rows.length;
        activation.setFound(rows.length > 0);
      };
    }),
  );
}
