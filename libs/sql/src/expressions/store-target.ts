import { SqlError } from '../errors.ts';
import { complain, type EvaluationContext } from './context.ts';
import { excerpt } from './reader.ts';

/** The column that a value is being stored in, with the ways in which it may not fit. */
export class StoreTarget {
  readonly name: string;
  readonly context: EvaluationContext;

  constructor(name: string, context: EvaluationContext) {
    this.name = name;
    this.context = context;
  }

  outOfRange(): void {
    complain(this.context, 1264, `Out of range value for ${this.place}`);
  }

  truncated(): void {
    complain(this.context, 1265, `Data truncated for ${this.place}`);
  }

  /** For a loss that even strict mode accepts, such as rounding. */
  noteTruncated(): void {
    this.context.warn(1265, `Data truncated for ${this.place}`, 'Note');
  }

  tooLong(): void {
    if (this.context.strict) throw new SqlError(1406, `Data too long for ${this.place}`);
    this.truncated();
  }

  incorrect(code: 1292 | 1366, kind: string, text: string): void {
    complain(this.context, code, `Incorrect ${kind} value: '${excerpt(text)}' for ${this.place}`);
  }

  private get place(): string {
    return `column '${this.name}' at row ${this.context.rowNumber}`;
  }
}
