import type { Account, AccountName } from './names.ts';

export interface Credentials {
  readonly plugin?: string;
  readonly password?: string;
  /** `AS 'hash'`: a verifier that was made elsewhere. */
  readonly verifier?: string;
}

export interface UserSpecification {
  readonly account: Account;
  readonly credentials?: Credentials;
}

export interface UserOptions {
  readonly locked?: boolean;
  readonly requireTls?: boolean;
}

/** `*.*` has neither name. `*` and a bare table have `database: 'current'`. */
export interface GrantLevel {
  readonly database?: { readonly name: string } | 'current';
  readonly object?: string;
  readonly routine?: 'procedure' | 'function';
}

export type AccountStatement =
  | {
      readonly kind: 'createUser';
      readonly role: boolean;
      readonly users: readonly UserSpecification[];
      readonly ifNotExists: boolean;
      readonly options: UserOptions;
    }
  /** Also SET PASSWORD. */
  | {
      readonly kind: 'alterUser';
      readonly users: readonly UserSpecification[];
      readonly ifExists: boolean;
      readonly options: UserOptions;
    }
  | {
      readonly kind: 'dropUser';
      readonly role: boolean;
      readonly accounts: readonly Account[];
      readonly ifExists: boolean;
    }
  | { readonly kind: 'renameUser'; readonly renames: readonly { readonly from: Account; readonly to: AccountName }[] }
  /** Privileges are in upper case, as in `CREATE VIEW`, `GRANT OPTION` and `ALL`. A REVOKE without a level takes all, everywhere. */
  | {
      readonly kind: 'grant' | 'revoke';
      readonly privileges: readonly string[];
      readonly level?: GrantLevel;
      readonly accounts: readonly Account[];
    }
  | {
      readonly kind: 'grantRole' | 'revokeRole';
      readonly roles: readonly AccountName[];
      readonly accounts: readonly Account[];
      readonly admin: boolean;
    }
  /** SET ROLE and SET DEFAULT ROLE. */
  | { readonly kind: 'setRole'; readonly roles: readonly AccountName[] | 'all' };
