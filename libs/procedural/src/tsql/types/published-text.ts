import { bufferOf, type Value } from '@rowhouse/values';
import { converter } from './convert.ts';
import { type DataType, LONG_TEXT } from './data-type.ts';

/** A value that is not NULL, as FOR XML and FOR JSON write it. */
export function publishedText(type: DataType): (value: Value) => string {
  if (type.family === 'bytes') return (value) => bufferOf(value as Uint8Array).toString('base64');
  return converter(type, LONG_TEXT, { style: 126 }) as (value: Value) => string;
}
