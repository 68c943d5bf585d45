import type { Decimal } from './decimal.ts';
import type { Json } from './json.ts';

/**
 * A value carries no tag: its `SqlType`, known before any row is read, says how to read it.
 *
 * | Type                                     | Value                                                   |
 * |------------------------------------------|---------------------------------------------------------|
 * | integer, bit, year                       | `Integer`                                               |
 * | float, double                            | `number`                                                |
 * | decimal                                  | `Decimal`                                               |
 * | date, datetime, timestamp                | `Integer` microseconds since 1970; a date is a midnight |
 * | time                                     | `number` of signed microseconds                         |
 * | char, varchar, text                      | `string`                                                |
 * | binary, varbinary, blob, geometry, vector | `Uint8Array`                                           |
 * | enum                                     | `number`: the member's position, from 1                 |
 * | set                                      | `Integer` mask                                          |
 * | json                                     | `Json`                                                  |
 */
export type Value = null | number | bigint | string | Uint8Array | Decimal | Json;

export type Row = Value[];
