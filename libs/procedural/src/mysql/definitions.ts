import {
  type ColumnReference,
  type ObjectName,
  parseStatement,
  type RoutineHead,
  SqlError,
  type Statement,
  type StoredObject,
  type TriggerHead,
} from '@rowhouse/sql';
import { acceptDefiner, type Parser, routineHead, sameName, triggerHead } from '@rowhouse/sql/extension';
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

export interface Drop {
  readonly kind: 'drop';
  readonly type: 'procedure' | 'function' | 'trigger' | 'event';
  readonly name: ObjectName;
  readonly ifExists: boolean;
}

/** The statements that this front end adds to the engine's. */
export type ProgramStatement = Routine | Trigger | Drop | { readonly kind: 'lone'; readonly program: Program };

const PROGRAM_TYPES = ['procedure', 'function', 'trigger'] as const;

/** `DEFINER = user@host` or `DEFINER = CURRENT_USER()` may come first. */
function atDefinition(parser: Parser): boolean {
  const distances = parser.peek().key === 'definer' ? [4, 5, 6] : [1];
  const word = distances
    .map((distance) => parser.peek(distance).key)
    .find((key) => [...PROGRAM_TYPES, 'view', 'sql', 'event'].includes(key));
  return PROGRAM_TYPES.some((type) => type === word);
}

function finished(body: Body): Program {
  if (body.parser.parameterCount > 0) throw body.parser.syntaxError('a stored program may not hold ? marks; it ends');
  return { operations: body.operations, variables: body.variables };
}

function definition(parser: Parser): Routine | Trigger {
  const { start } = parser.advance();
  acceptDefiner(parser);
  const type = parser.expectAny(...PROGRAM_TYPES);
  const body = new Body(parser, type);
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

function programStatement(parser: Parser): ProgramStatement | undefined {
  switch (parser.token.key) {
    case 'create':
      return atDefinition(parser) ? definition(parser) : undefined;
    case 'drop': {
      const type = ([...PROGRAM_TYPES, 'event'] as const).find((word) => parser.acceptAll('drop', word));
      return type && { kind: 'drop', type, ifExists: parser.ifExists(), name: parser.objectName(`a ${type} name`) };
    }
    case 'signal':
    case 'resignal':
    case 'get': {
      const body = new Body(parser, 'statement');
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
