import { resolveTypeName } from '../catalog/user-types.ts';
import { fail } from '../errors.ts';
import type { QueryStatement, TypeSyntax } from '../syntax/ast.ts';
import { variableReference } from '../syntax/clauses.ts';
import { collation } from '../syntax/expressions.ts';
import { noFacts } from '../syntax/parser.ts';
import { typeName } from '../syntax/type-names.ts';
import { isBaseKind } from '../types/types.ts';
import type { Body } from './body.ts';
import { type Declaration, findName } from './names.ts';
import { computing, withValue } from './steps.ts';
import { fillSlot, storerFor } from './variables.ts';

type Traits = Pick<Declaration, 'constant' | 'notNull'>;

/** Gives the variable its type, and NULL, each time that its block is entered. It is not named yet. */
function emitVariable(body: Body, name: string, syntax: TypeSyntax, traits: Traits = {}): Declaration {
  const declaration = { name, slot: body.newSlot(), isFixed: isBaseKind(syntax.name) && !syntax.copies, ...traits };
  body.declaredTypes.push({ syntax, names: body.names });
  body.operation((site) =>
    computing(site, noFacts(), (env) => {
      const type = resolveTypeName(syntax, env);
      const slot = site.activation.slots[declaration.slot];
      slot.isShapeless = type.kind === 'record' && !type.fields;
      return () => fillSlot(slot, type, null);
    }),
  );
  return declaration;
}

function cursorDeclaration(body: Body, name: string, label: string | undefined): void {
  const { parser } = body;
  const cursor = emitVariable(body, name, { name: 'refcursor' });
  body.action(({ slots }) => {
    slots[cursor.slot].value = name;
  });
  const outer = body.names;
  const readParameter = (): Declaration => {
    const parameter = emitVariable(body, parser.name(), typeName(parser));
    body.name(parameter.name, parameter, name);
    return parameter;
  };
  const parameters = parser.at('(') ? parser.bracketedList(readParameter) : [];
  parser.expectAny('for', 'is');
  const query = parser.unit(
    (): QueryStatement => ({ kind: 'query', query: parser.query(), locks: parser.facts.locks }),
  );
  body.cursors.set(cursor, { parameters, query, names: body.names });
  body.names = outer;
  body.name(name, cursor, label);
}

function variableDeclaration(body: Body, name: string, label: string | undefined): void {
  const { parser } = body;
  const constant = parser.accept('constant');
  const type = typeName(parser);
  if (parser.accept('collate')) collation(parser);
  const notNull = parser.accept('not', 'null');
  const declaration = emitVariable(body, name, type, { constant, notNull });
  const initial = parser.acceptAny(':=', '=', 'default') && body.value();
  if (notNull && !initial) fail('22004', `variable "${name}" must have a default value, since it's declared NOT NULL`);
  // Its initial value does not see it.
  const names = { name, declaration, label, earlier: body.names };
  if (initial)
    body.operation((site) =>
      withValue(site, initial, (from) => storerFor({ ...site, names }, { kind: 'column', name }, from)),
    );
  body.names = names;
}

/** Up to BEGIN. */
export function declarations(body: Body, label: string | undefined): void {
  const { parser } = body;
  const declared = new Set<string>();
  while (!parser.at('begin')) {
    if (parser.accept('declare')) continue;
    body.startStatement('variable initialization');
    const name = parser.name();
    if (declared.size === declared.add(name).size) fail('42601', `duplicate declaration at or near "${name}"`);
    if (parser.accept('alias', 'for')) {
      const reference = variableReference(parser);
      body.name(
        name,
        findName(body.names, reference)?.declaration ?? fail('42704', `variable "${reference.name}" does not exist`),
        label,
      );
    } else if (parser.accept('cursor') || parser.accept('scroll', 'cursor') || parser.accept('no', 'scroll', 'cursor'))
      cursorDeclaration(body, name, label);
    else variableDeclaration(body, name, label);
    parser.expect(';');
  }
}
