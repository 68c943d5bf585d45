import type { Expression } from '@rowhouse/sql';
import { variableNode } from '../binding/nodes.ts';
import { column } from '../binding/queries.ts';
import { type XmlPath, xmlExist, xmlQuery, xmlValue } from '../xml/methods.ts';
import { xmlModified } from '../xml/modify.ts';
import { XQuery } from '../xml/xquery.ts';
import { nameParts } from './names.ts';
import { Reader } from './reader.ts';
import { scalarType } from './types.ts';

export const XML_METHODS = ['value', 'query', 'exist'];

export function xmlPath(reader: Reader, text = reader.string()): XmlPath {
  const query = new XQuery(text, reader.facts.namespaces);
  const inputs = query.inputs.map((name) => {
    const parts = nameParts(name);
    return name[0] === '@' ? variableNode(reader.variable(name)) : column(parts[parts.length - 1], parts.at(-2));
  });
  return { text, query, inputs };
}

/** From the method's opening bracket. */
export function xmlMethod(reader: Reader, subject: Expression, name: string): Expression {
  return reader.bracketed(() => {
    const path = xmlPath(reader);
    if (name !== 'value') return name === 'query' ? xmlQuery(subject, path) : xmlExist(subject, path);
    reader.expect(',');
    return xmlValue(
      subject,
      path,
      scalarType(new Reader(reader.string(), reader.grammar, reader.context, reader.database)),
    );
  });
}

/** After `.modify`. */
export function xmlModification(reader: Reader, subject: Expression): Expression {
  return xmlModified(
    subject,
    reader.bracketed(() => reader.string()),
    (text) => xmlPath(reader, text),
  );
}
