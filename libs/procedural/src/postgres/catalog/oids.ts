// Casts to regclass, regtype and regnamespace, which look a name or an OID up.

import type { Scalar } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { coerce, computed } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import { quoteIdentifier } from '../syntax/names.ts';
import { parserOf } from '../syntax/statements.ts';
import { typeName } from '../syntax/type-names.ts';
import { CAST } from '../types/casts.ts';
import { NAMESPACES, type PgType, TYPES } from '../types/types.ts';
import { allTypes, PG_CATALOG, typeOid } from './pg-catalog.ts';
import { Survey } from './survey.ts';
import { resolveTypeName } from './user-types.ts';

export function relationNamed(text: string, survey: Survey): string | undefined {
  const { name } = parserOf(text).objectName();
  const { context } = survey.env;
  const isKnown =
    Object.hasOwn(PG_CATALOG, name) ||
    (survey.database && context.catalog.temporaryDatabase().table(name)) ||
    survey.relations.some((relation) => sameName(relation.name, name));
  return isKnown ? quoteIdentifier(name) : undefined;
}

export function typeWithAnyOid(oid: unknown, survey: Survey): PgType | undefined {
  return allTypes(survey).find(({ type }) => typeOid(type) === oid)?.type;
}

export function typeNamed(text: string, survey: Survey): string {
  const type = resolveTypeName(typeName(parserOf(text)), survey.env);
  return type.domain?.name ?? type.name;
}

function lookUp(text: string, kind: PgType['kind'], survey: Survey): string {
  const oid = /^\d+$/.test(text) ? Number(text) : undefined;
  if (kind === 'regnamespace')
    return (
      Object.entries(NAMESPACES).find(([name, number]) => name === text || number === oid)?.[0] ??
      fail('3F000', `schema "${text}" does not exist`)
    );
  if (kind === 'regtype')
    return oid === undefined ? typeNamed(text, survey) : (typeWithAnyOid(oid, survey)?.name ?? text);
  if (oid === undefined) return relationNamed(text, survey) ?? fail('42P01', `relation "${text}" does not exist`);
  const found = survey.relation(oid);
  return found ? quoteIdentifier(found.name) : text;
}

export function objectNameScalar(value: Scalar, type: PgType, env: Environment): Scalar {
  return computed(
    `cast as ${type.name}`,
    type,
    [coerce(value, TYPES.text, CAST.explicit, env)],
    env,
    ([evaluate]) =>
      (row) => {
        const text = evaluate(row) as string | null;
        return text === null ? null : lookUp(text, type.kind, Survey.of(env.context));
      },
    'statement',
  );
}
