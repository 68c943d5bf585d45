import { hash } from 'node:crypto';
import { type ExecutionStep, PAUSE, resultSet, type TypedValue } from '@rowhouse/sql';
import { findObject } from '../catalog/objects.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { LOG_FIELDS } from '../log/table-sink.ts';
import { nameParts, objectNameOf } from '../syntax/names.ts';
import { INTEGER, LONG_TEXT } from '../types/data-type.ts';
import { rename } from '../writes/alterations.ts';
import { isElement, parseXml } from '../xml/documents.ts';
import type { TsqlSession } from './session.ts';

interface SystemProcedure {
  /** Without their `@`. Each is optional, and is given as text. */
  readonly parameters: string;
  /** Gives the status, which is 0 if absent. `output` assigns the first argument. */
  run(
    args: readonly (string | null)[],
    session: TsqlSession,
    output?: (value: TypedValue) => void,
  ): number | undefined | void | Generator<ExecutionStep, number, void>;
}

const LOCK_POLL_MS = 5;
const MOST_DOCUMENTS = 1000;
const MOST_CONTEXT_KEYS = 1000;

const isOn = (text: string | null): boolean => text === '1' || text?.toLowerCase() === 'true';
const invalid = (name: string, expected: string): TsqlError =>
  new TsqlError(15600, `The parameter @${name} must be ${expected}.`);

/** Application locks are the engine's named ones, apart for each database. */
function lockName(resource: string | null, { context }: TsqlSession): string {
  if (resource === null) throw invalid('Resource', 'given');
  return hash('sha1', JSON.stringify([context.database, resource]));
}

export const SYSTEM_PROCEDURES: Readonly<Record<string, SystemProcedure>> = {
  sp_xml_preparedocument: {
    parameters: 'hdoc xmltext xpath_namespaces',
    run([, text, declarations], { documents }, output) {
      if (documents.size >= MOST_DOCUMENTS)
        throw new TsqlError(
          6624,
          `A session may hold ${MOST_DOCUMENTS} XML documents. Call sp_xml_removedocument on those that are done with.`,
        );
      const attributes = parseXml(declarations ?? '').childNodes.find(isElement)?.attributes ?? [];
      const namespaces = Object.fromEntries(
        attributes.filter(({ prefix }) => prefix === 'xmlns').map(({ localName, value }) => [localName, value]),
      );
      const handle = Math.max(0, ...documents.keys()) + 1;
      documents.set(handle, { root: parseXml(text ?? ''), namespaces });
      output?.({ value: handle, type: INTEGER.sql });
    },
  },
  sp_xml_removedocument: {
    parameters: 'hdoc',
    run([handle], { documents }) {
      if (!documents.delete(Number(handle)))
        throw new TsqlError(8179, `Could not find prepared statement with handle ${handle}.`);
    },
  },
  sp_set_session_context: {
    parameters: 'key value read_only',
    run([key, value, readOnly], { sessionContext }) {
      if (key === null) throw invalid('key', 'given');
      const known = sessionContext.get(key.toLowerCase());
      if (known?.readOnly)
        throw new TsqlError(
          15664,
          `Cannot set key '${key}' in the session context. The key has been set as read_only for this session.`,
        );
      if ((!known && sessionContext.size >= MOST_CONTEXT_KEYS) || (value?.length ?? 0) > 4000)
        throw new TsqlError(
          15665,
          `The session context holds ${MOST_CONTEXT_KEYS} values of 4,000 characters at most.`,
        );
      sessionContext.set(key.toLowerCase(), { value, readOnly: isOn(readOnly) });
    },
  },
  sp_getapplock: {
    parameters: 'Resource LockMode LockOwner LockTimeout DbPrincipal',
    *run([resource, mode, owner, timeout], session) {
      if (!/^(exclusive|update)$/i.test(mode ?? '')) throw notSupported(`The lock mode ${mode}`);
      const ofTransaction = owner?.toLowerCase() !== 'session';
      if (ofTransaction && session.transaction.count === 0) return -999;
      const milliseconds = Number(timeout ?? -1);
      const name = lockName(resource, session);
      const limit = milliseconds < 0 ? Number.POSITIVE_INFINITY : Date.now() + milliseconds;
      while (!session.context.locks.acquire(name, 0)) {
        if (Date.now() >= limit) return -1;
        session.context.sleep(LOCK_POLL_MS);
        yield PAUSE;
      }
      if (ofTransaction) session.transaction.locks.push(name);
      return 0;
    },
  },
  sp_releaseapplock: {
    parameters: 'Resource LockOwner DbPrincipal',
    run([resource], session) {
      if (session.context.locks.release(lockName(resource, session))) return 0;
      throw new TsqlError(
        1223,
        `Cannot release the application lock (Resource: '${resource}') because it is not currently held.`,
      );
    },
  },
  sp_rename: {
    parameters: 'objname newname objtype',
    *run([given, newName, kind], session) {
      if (given === null || newName === null) throw invalid('objname and @newname', 'given');
      const parts = nameParts(given);
      const what = kind?.toLowerCase() ?? 'object';
      if (!['object', 'column', 'index'].includes(what)) throw invalid('objtype', 'OBJECT, COLUMN or INDEX');
      const name = what === 'object' ? '' : (parts.pop() as string);
      const table = objectNameOf(parts);
      const action =
        what === 'object'
          ? ({ kind: 'renameTable', newName: objectNameOf(parts.with(-1, newName)) } as const)
          : ({ kind: what === 'column' ? 'renameColumn' : 'renameIndex', name, newName } as const);
      yield* rename(table, action)(session)() ?? [];
      return 0;
    },
  },
  sp_helptext: {
    parameters: 'objname',
    *run([name], { context }) {
      const definition = findObject(name ?? '', context)?.definition;
      if (definition === undefined)
        throw new TsqlError(15009, `The object '${name}' does not exist, or is invalid for this operation.`);
      yield* resultSet(
        [{ name: 'Text', type: LONG_TEXT.sql, nullable: false }],
        [definition.split(/(?<=\n)/).map((line) => [line]), PAUSE],
      );
      return 0;
    },
  },
  // The rest are Rowhouse's own.
  sp_set_error_log: {
    parameters: `table format ${LOG_FIELDS.join(' ')}`,
    run([table, format, ...names], { log }) {
      if (format !== null && format !== 'json' && format !== 'xml') throw invalid('format', "'json' or 'xml'");
      const columns = Object.fromEntries(LOG_FIELDS.map((field, at) => [field, names[at] ?? undefined]));
      log.ownTable = table === null ? undefined : { name: table, columns, format: format ?? undefined };
      log.pending = [];
    },
  },
  sp_set_test_uuid: {
    parameters: 'last',
    run([last], session) {
      if (last !== null && !/^\d{1,19}$/.test(last)) throw invalid('last', 'a whole number, or NULL');
      session.testUuid = last === null ? undefined : BigInt(last);
    },
  },
  sp_set_debug: {
    parameters: 'on',
    run([on], { log }) {
      log.debug = isOn(on);
    },
  },
};
