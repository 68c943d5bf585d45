// The built-in functions that stand in FROM.

import type { CustomTable, Expression, TableExpression } from '@rowhouse/sql';
import { named, newColumn, renamed, type Scalar, type Scope } from '@rowhouse/sql/binding';
import type { RowFunction } from '@rowhouse/sql/extension';
import { Decimal, type Row, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { collationAmong } from '../functions/define.ts';
import { exactly } from '../functions/numbers.ts';
import { converter } from '../types/convert.ts';
import { BIG_INTEGER, commonType, dataType, isUnicode, LONG_TEXT, typeOf, varyingText } from '../types/data-type.ts';
import { convertedTo } from './nodes.ts';

export interface Naming {
  readonly alias: string;
  readonly columns?: readonly string[];
}

/** `resolve` is given the arguments, which may read the tables to the left. It gives those that `rows` is to be given. */
export function rowSource(
  name: string,
  args: readonly Expression[],
  naming: Naming,
  resolve: (args: Scalar[], scope: Scope) => RowFunction & { readonly args: readonly Scalar[] },
): CustomTable {
  const bind = (_: Scope, lateral: Scope) => {
    const source = resolve(
      args.map((arg) => lateral.binder.expression(arg, lateral)),
      lateral,
    );
    const { coercibility } = collationAmong([]);
    const fields = source.columns.map((made) => ({
      name: made.name,
      value: newColumn(made.name, { type: made.type, nullable: true, coercibility }),
    }));
    const plan = {
      kind: 'expand',
      name,
      columns: fields.map(({ value }) => value),
      args: source.args,
      expand: source.rows,
    } as const;
    return named(renamed({ plan, fields }, naming.columns, lateral), naming.alias);
  };
  return { kind: 'custom', alias: naming.alias, bind };
}

export const asTexts = (args: readonly Scalar[], scope: Scope): Scalar[] =>
  args.map((arg) => convertedTo(arg, LONG_TEXT, scope));

export function stringSplit(args: readonly Expression[], naming: Naming): TableExpression {
  return rowSource('string_split', args, naming, ([text, separator, ordinal], scope) => {
    const given = typeOf(text.type);
    const value = { name: 'value', type: varyingText(isUnicode(given), given.size).sql };
    return {
      args: asTexts([text, separator], scope),
      columns: ordinal?.constant ? [value, { name: 'ordinal', type: BIG_INTEGER.sql }] : [value],
      rows([whole, by]) {
        if (typeof by !== 'string' || by.length !== 1)
          throw new TsqlError(214, "Procedure expects parameter 'separator' of type 'nchar(1)/nvarchar(1)'.");
        return whole === null
          ? []
          : (whole as string).split(by).map((part, at) => (ordinal?.constant ? [part, at + 1] : [part]));
      },
    };
  });
}

export function generateSeries(args: readonly Expression[], naming: Naming): TableExpression {
  return rowSource('generate_series', args, naming, (bound, scope) => {
    const type = commonType(bound.map((arg) => typeOf(arg.type)));
    if (type.family !== 'integer' && type.family !== 'decimal')
      throw new TsqlError(8116, `Argument data type ${type.name} is invalid for generate_series function.`);
    const finish = converter(dataType('decimal', 400, 100), type);
    function* rows(values: readonly Value[]): Generator<Row> {
      if (values.includes(null)) return;
      const [start, stop, step = new Decimal(start.compare(stop) > 0 ? -1 : 1)] = values.map(exactly);
      if (step.sign === 0)
        throw new TsqlError(4199, 'Argument value 0 is invalid for argument 3 of generate_series function.');
      for (let value = start; value.compare(stop) * step.sign <= 0; value = value.add(step)) yield [finish(value)];
    }
    return {
      args: bound.map((arg) => convertedTo(arg, type, scope)),
      columns: [{ name: 'value', type: type.sql }],
      rows,
    };
  });
}
