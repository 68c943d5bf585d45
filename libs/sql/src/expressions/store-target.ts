import { SqlError } from '../errors.ts';
import type { EvaluationContext } from './context.ts';
import { excerpt } from './reader.ts';

/** The column that a value is being stored in, with the ways in which it may not fit. */
export class StoreTarget {
  readonly name: string;
  readonly context: EvaluationContext;
  private readonly alwaysStrict: boolean;

  constructor(name: string, context: EvaluationContext, alwaysStrict: boolean) {
    this.alwaysStrict = alwaysStrict;
    this.name = name;
    this.context = context;
  }

  outOfRange(): void {
    this.complain(1264, `Out of range value for ${this.place}`);
  }

  truncated(): void {
    this.complain(1265, `Data truncated for ${this.place}`);
  }

  /** For a loss that even strict mode accepts, such as rounding. */
  noteTruncated(): void {
    this.context.warn(1265, `Data truncated for ${this.place}`, 'Note');
  }

  tooLong(): void {
    if (this.strict) throw new SqlError(1406, `Data too long for ${this.place}`);
    this.truncated();
  }

  incorrect(code: 1292 | 1366, kind: string, text: string): void {
    this.complain(code, `Incorrect ${kind} value: '${excerpt(text)}' for ${this.place}`);
  }

  private complain(code: number, message: string): void {
    if (this.strict) throw new SqlError(code, message);
    this.context.warn(code, message);
  }

  private get strict(): boolean {
    return this.alwaysStrict || this.context.strict;
  }

  private get place(): string {
    return `column '${this.name}' at row ${this.context.rowNumber}`;
  }
}
