/** A table, view or routine. Names are as written, without their quotes. */
export interface ObjectName {
  readonly database?: string;
  readonly name: string;
}

/** A type as written, before its defaults and limits apply. */
export interface TypeName {
  /** Synonyms are folded: INTEGER is `int`, NUMERIC is `decimal`, BOOL is `tinyint(1)`, SIGNED is `bigint`. */
  readonly name: TypeKeyword;
  /** The first number in brackets: a length, a display width or a precision. */
  readonly length?: number;
  readonly scale?: number;
  readonly unsigned?: boolean;
  readonly zerofill?: boolean;
  readonly members?: readonly string[];
  readonly charset?: string;
  readonly collation?: string;
  /** `CHAR(1) BINARY`: the character set's binary collation. */
  readonly binaryCollation?: boolean;
  /** Becomes the resolved type's. */
  readonly declared?: string;
}

export type TypeKeyword =
  | 'tinyint'
  | 'smallint'
  | 'mediumint'
  | 'int'
  | 'bigint'
  | 'decimal'
  | 'float'
  | 'double'
  | 'bit'
  | 'year'
  | 'date'
  | 'time'
  | 'datetime'
  | 'timestamp'
  | 'char'
  | 'varchar'
  | 'tinytext'
  | 'text'
  | 'mediumtext'
  | 'longtext'
  | 'binary'
  | 'varbinary'
  | 'tinyblob'
  | 'blob'
  | 'mediumblob'
  | 'longblob'
  | 'enum'
  | 'set'
  | 'json';

/** An account or role. A missing host is `%`. */
export interface AccountName {
  readonly user: string;
  readonly host: string;
}

export type Account = AccountName | 'current';
