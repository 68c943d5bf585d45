import type { Row } from '@rowhouse/values';
import { nestBySource, type PublishedColumn, type SourceGroup } from '../binding/published-rows.ts';
import { TsqlError } from '../errors.ts';
import { jsonWriter, quoted } from './documents.ts';

export interface ForJson {
  readonly format: 'json';
  readonly mode: 'path' | 'auto';
  readonly root?: string;
  readonly includeNulls: boolean;
  readonly withoutWrapper: boolean;
}

/** A member is a column's position, or an object of its own. */
type Shape = Map<string, number | Shape>;

function shapeOf(columns: readonly PublishedColumn[]): Shape {
  const root: Shape = new Map();
  for (const [position, { name }] of columns.entries()) {
    const steps = name.split('.');
    let shape = root;
    for (const [depth, step] of steps.entries()) {
      const isLast = depth === steps.length - 1;
      if (!shape.has(step)) shape.set(step, isLast ? position : new Map());
      const member = shape.get(step);
      if (isLast ? member !== position : !(member instanceof Map) || [...shape.keys()].at(-1) !== step)
        throw new TsqlError(
          13601,
          `Property '${name}' cannot be generated in JSON output due to a conflict with another column name or alias.`,
        );
      shape = member as Shape;
    }
  }
  return root;
}

export function jsonPublisher(options: ForJson, columns: readonly PublishedColumn[]): (rows: readonly Row[]) => string {
  if (columns.some(({ name }) => name === ''))
    throw new TsqlError(
      13605,
      'Column expressions without names or aliases cannot be formatted as JSON text using FOR JSON clause. Add alias to the unnamed column.',
    );
  if (options.root !== undefined && options.withoutWrapper)
    throw new TsqlError(
      13620,
      'ROOT option and WITHOUT_ARRAY_WRAPPER option cannot be used together in FOR JSON. Remove one of these options.',
    );
  const writers = columns.map(({ type }) => jsonWriter(type));
  const member = (name: string, position: number, row: Row): string[] =>
    row[position] === null && !options.includeNulls ? [] : [`${quoted(name)}:${writers[position](row[position])}`];
  const members = (shape: Shape, row: Row): string[] =>
    [...shape].flatMap(([name, inner]) => {
      if (typeof inner === 'number') return member(name, inner, row);
      const nested = members(inner, row);
      return nested.length > 0 ? [`${quoted(name)}:{${nested}}`] : [];
    });
  const nested = ({ positions, row, children }: SourceGroup): string => {
    const own = positions.flatMap((position) => member(columns[position].name, position, row));
    return `{${children.length > 0 ? [...own, `${quoted(children[0].source)}:[${children.map(nested)}]`] : own}}`;
  };
  const shape = options.mode === 'path' ? shapeOf(columns) : undefined;
  return (rows) => {
    const objects = shape ? rows.map((row) => `{${members(shape, row)}}`) : nestBySource(columns, rows).map(nested);
    const body = options.withoutWrapper ? objects.join() : `[${objects}]`;
    return options.root === undefined ? body : `{${quoted(options.root)}:${body}}`;
  };
}
