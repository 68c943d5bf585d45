import {
  type Account,
  type ColumnReference,
  type ObjectName,
  parseStatement,
  type RoutineHead,
  SqlError,
  type Statement,
  type StoredObject,
  type TriggerHead,
} from '@rowhouse/sql';
import {
  acceptDefiner,
  characteristics,
  type EventClauses,
  eventClauses,
  type Parser,
  routineHead,
  sameName,
  triggerHead,
} from '@rowhouse/sql/extension';
import type { Program } from '../machine/program.ts';
import { Body } from './body.ts';
import { statement } from './statements.ts';

export interface Routine {
  readonly kind: 'routine';
  readonly head: RoutineHead;
  readonly program: Program;
  readonly text: string;
}

export interface Trigger {
  readonly kind: 'trigger';
  readonly head: TriggerHead;
  readonly program: Program;
  readonly assignedColumns: readonly ColumnReference[];
  readonly text: string;
}

export interface EventChange {
  readonly kind: 'event';
  readonly verb: 'create' | 'alter';
  readonly definer: Account | undefined;
  readonly ifNotExists: boolean;
  readonly name: ObjectName;
  readonly clauses: EventClauses;
  readonly body?: string;
}

/** ALTER PROCEDURE or ALTER FUNCTION. */
export interface RoutineChange {
  readonly kind: 'characteristics';
  readonly type: 'procedure' | 'function';
  readonly name: ObjectName;
  readonly text: string;
}

export interface Drop {
  readonly kind: 'drop';
  readonly type: 'procedure' | 'function' | 'trigger' | 'event';
  readonly name: ObjectName;
  readonly ifExists: boolean;
}

/** The statements that this front end adds to the engine's. */
export type ProgramStatement =
  | Routine
  | Trigger
  | EventChange
  | RoutineChange
  | Drop
  | { readonly kind: 'lone'; readonly program: Program };

const PROGRAM_TYPES = ['procedure', 'function', 'trigger'] as const;

/** `DEFINER = user@host` or `DEFINER = CURRENT_USER()` may come first. */
function objectType(parser: Parser): string | undefined {
  const distances = parser.peek().key === 'definer' ? [4, 5, 6] : [1];
  return distances
    .map((distance) => parser.peek(distance).key)
    .find((key) => [...PROGRAM_TYPES, 'view', 'sql', 'event'].includes(key));
}

function finished(body: Body): Program {
  if (body.parser.parameterCount > 0) throw body.parser.syntaxError('a stored program may not hold ? marks; it ends');
  return { operations: body.operations, variables: body.variables };
}

function definition(parser: Parser): Routine | Trigger {
  const { start } = parser.advance();
  acceptDefiner(parser);
  const type = parser.expectAny(...PROGRAM_TYPES);
  const body = new Body(parser, type, nested);
  if (type === 'trigger') {
    const head = triggerHead(parser);
    statement(body);
    return {
      kind: 'trigger',
      head,
      program: finished(body),
      assignedColumns: body.assignedColumns,
      text: parser.textFrom(start),
    };
  }
  const head = routineHead(parser, type);
  const repeated = head.parameters.find(
    ({ name }, at) => head.parameters.findIndex((other) => sameName(other.name, name)) < at,
  );
  if (repeated) throw new SqlError(1330, `Duplicate parameter: ${repeated.name}`);
  body.declare(head.parameters);
  statement(body);
  if (type === 'function') {
    if (!body.operations.some(({ instruction }) => instruction.kind === 'return')) {
      throw new SqlError(1320, `No RETURN found in FUNCTION ${head.name.name}`);
    }
    body.emit({ kind: 'fail', code: 1321, message: `FUNCTION ${head.name.name} ended without RETURN` });
  }
  return { kind: 'routine', head, program: finished(body), text: parser.textFrom(start) };
}

export function eventBody(parser: Parser): Program {
  const body = new Body(parser, 'event', nested);
  statement(body);
  return finished(body);
}

function eventChange(parser: Parser): EventChange {
  const verb = parser.expectAny('create', 'alter');
  const definer = acceptDefiner(parser);
  parser.expect('event');
  const ifNotExists = verb === 'create' && parser.ifNotExists();
  const name = parser.objectName('an event name');
  if (verb === 'create' && parser.peek().key !== 'schedule') throw parser.expected('ON SCHEDULE');
  const clauses = eventClauses(parser);
  const change = { kind: 'event', verb, definer, ifNotExists, name, clauses } as const;
  if (verb === 'alter' && !parser.at('do')) return change;
  parser.expect('do');
  const { start } = parser.token;
  eventBody(parser);
  return { ...change, body: parser.textFrom(start) };
}

function routineChange(parser: Parser): RoutineChange {
  parser.advance();
  const type = parser.expectAny('procedure', 'function');
  const name = parser.objectName(`a ${type} name`);
  const { start } = parser.token;
  characteristics(parser);
  return { kind: 'characteristics', type, name, text: start < parser.previousEnd ? parser.textFrom(start) : '' };
}

/** A program may change or drop an event, but not give one a body. */
function nested(parser: Parser): Statement | undefined {
  if (!parser.atAny('create', 'alter', 'drop') || objectType(parser) !== 'event') return undefined;
  const node = programStatement(parser);
  if (node && 'body' in node)
    throw new SqlError(1576, 'Recursion of EVENT DDL statements is forbidden when body is present');
  return { kind: 'extension', node };
}

function programStatement(parser: Parser): ProgramStatement | undefined {
  switch (parser.token.key) {
    case 'create':
    case 'alter': {
      const type = objectType(parser);
      if (type === 'event') return eventChange(parser);
      if (!PROGRAM_TYPES.some((known) => known === type)) return undefined;
      return parser.at('create') ? definition(parser) : routineChange(parser);
    }
    case 'drop': {
      const type = ([...PROGRAM_TYPES, 'event'] as const).find((word) => parser.acceptAll('drop', word));
      return type && { kind: 'drop', type, ifExists: parser.ifExists(), name: parser.objectName(`a ${type} name`) };
    }
    case 'signal':
    case 'resignal':
    case 'get': {
      const body = new Body(parser, 'statement', nested);
      statement(body);
      return { kind: 'lone', program: finished(body) };
    }
    default:
      return undefined;
  }
}

export function extension(parser: Parser): Statement | undefined {
  const node = programStatement(parser);
  return node && { kind: 'extension', node };
}

const parsed = new WeakMap<StoredObject, Routine | Trigger>();

export function parseStored<Kind extends Routine | Trigger>(object: StoredObject): Kind {
  let node = parsed.get(object);
  if (!node) {
    const { statement } = parseStatement(object.definition, { sqlMode: object.sqlMode, extension });
    node = statement.kind === 'extension' ? (statement.node as Routine | Trigger) : undefined;
    if (!node?.head || (node.kind === 'routine' ? node.head.type : node.kind) !== object.kind) {
      throw new SqlError(
        1457,
        `Failed to load ${object.kind} ${object.name}: its stored text is not a CREATE ${object.kind.toUpperCase()}. Drop it and create it again`,
      );
    }
    parsed.set(object, node);
  }
  return node as Kind;
}
