export interface Condition {
  readonly level: 'Note' | 'Warning' | 'Error';
  readonly code: number;
  readonly message: string;
}

/** What the last statement raised, for SHOW WARNINGS. */
export class Diagnostics {
  conditions: Condition[] = [];
  /** Includes those past `max_error_count`, which are not kept. */
  count = 0;
  /** The count of the statement before this one, for `@@warning_count`. */
  previousCount = 0;
  /** Its conditions, for GET DIAGNOSTICS. */
  previous: Condition[] = [];

  add(condition: Condition, limit: number): void {
    if (this.count++ < limit) this.conditions.push(condition);
  }

  clear(): void {
    this.previous = this.conditions;
    this.conditions = [];
    this.previousCount = this.count;
    this.count = 0;
  }
}
