import type { Expression } from '@rowhouse/sql';
import { Decimal } from '@rowhouse/values';
import { literal } from '../binding/nodes.ts';
import { TsqlError } from '../errors.ts';
import { fittedDecimal } from '../types/convert.ts';
import { dataType, FLOAT, INTEGER, MAX, MAX_PRECISION, MONEY } from '../types/data-type.ts';
import type { Token } from './lexer.ts';

function numberLiteral(text: string): Expression {
  if (/e/i.test(text)) {
    if (!Number.isFinite(Number(text)))
      throw new TsqlError(
        168,
        `The floating point value '${text}' is out of the range of computer representation (8 bytes).`,
      );
    return literal(Number(text), FLOAT);
  }
  if (!text.includes('.') && Number(text) < 2 ** 31) return literal(Number(text), INTEGER);
  const digits = Math.max(1, text.replace(/^0+/, '').replace('.', '').length);
  if (digits > MAX_PRECISION)
    throw new TsqlError(
      1007,
      `The number '${text.slice(0, 80)}' is out of the range for numeric representation (maximum precision 38).`,
    );
  const value = Decimal.parse(text) as Decimal;
  return literal(value, dataType('decimal', digits, value.scale));
}

export function textLiteral(text: string, unicode = true): Expression {
  const size = text.length > (unicode ? 4000 : 8000) ? MAX : Math.max(text.length, 1);
  return literal(text, dataType(unicode ? 'nvarchar' : 'varchar', size));
}

export function literalOf({ kind, text }: Token): Expression | undefined {
  switch (kind) {
    case 'number':
      return numberLiteral(text);
    case 'money':
      return literal(fittedDecimal(Decimal.parse(text.slice(1, 100)) as Decimal, MONEY), MONEY);
    case 'string':
    case 'unicode':
      return textLiteral(text, kind === 'unicode');
    case 'bytes': {
      const bytes = Buffer.from(text.length % 2 === 0 ? text.slice(2) : `0${text.slice(2)}`, 'hex');
      return literal(bytes, dataType('varbinary', bytes.length > 8000 ? MAX : Math.max(bytes.length, 1)));
    }
    default:
      return undefined;
  }
}
