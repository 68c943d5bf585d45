import { MSSQL, MySQL, PostgreSQL, SQLDialect } from '@codemirror/lang-sql';
import { highlightCode, tagHighlighter, tags } from '@lezer/highlight';
import type { Dialect } from '../api/generated/schema';

export const LANGUAGES: Readonly<Record<Dialect, SQLDialect>> = {
  mysql: MySQL,
  // A routine's body is a string in dollar quotes, and is the very part to colour.
  postgres: SQLDialect.define({
    ...PostgreSQL.spec,
    doubleDollarQuotedStrings: false,
    keywords: `${PostgreSQL.spec.keywords} elsif foreach loop perform raise while`,
  }),
  tsql: MSSQL,
};

export const highlighter = tagHighlighter([
  { tag: tags.keyword, class: 'code-keyword' },
  { tag: tags.string, class: 'code-string' },
  { tag: [tags.number, tags.bool, tags.null], class: 'code-literal' },
  { tag: [tags.typeName, tags.standard(tags.name)], class: 'code-type' },
  { tag: tags.comment, class: 'code-comment' },
]);

export interface Token {
  readonly text: string;
  readonly className: string;
}

/** Each line's tokens. The text is read whole, since a comment or a string may span lines. */
export function highlightLines(text: string, dialect: Dialect): Token[][] {
  const lines: Token[][] = [[]];
  const put = (piece: string, className: string): void => void lines[lines.length - 1].push({ text: piece, className });
  highlightCode(text, LANGUAGES[dialect].language.parser.parse(text), highlighter, put, () => lines.push([]));
  return lines;
}
