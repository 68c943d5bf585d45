/** What one signed-in user may do. A session without one may do everything. */
export interface Access {
  /** The account that matched, as `name@host`. */
  readonly account: string;
  /** `privilege` is in upper case, as GRANT spells it. Without a database it asks about the whole server. */
  allows(privilege: string, database?: string, object?: string): boolean;
  /** Whether the user holds any privilege on the database, or on that object in it. */
  sees(database: string, object?: string): boolean;
}
