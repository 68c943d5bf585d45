import { SqlError, unsupported } from '../../errors.ts';
import type {
  Account,
  AccountName,
  AccountStatement,
  Credentials,
  GrantLevel,
  UserOptions,
  UserSpecification,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';

function accountName(parser: Parser): AccountName {
  const user = parser.nameOrString('a user name');
  return { user, host: parser.token.type === 'userVariable' ? parser.advance().value.toLowerCase() : '%' };
}

export function account(parser: Parser): Account {
  if (parser.acceptAll('user', '(', ')') || parser.acceptAll('current_user', '(', ')')) return 'current';
  return parser.accept('current_user') ? 'current' : accountName(parser);
}

const accountList = (parser: Parser): Account[] => parser.list(() => account(parser));

function acceptCredentials(parser: Parser): Credentials | undefined {
  if (!parser.accept('identified')) return undefined;
  const plugin = parser.acceptAny('with', 'via') ? parser.label('an authentication plugin') : undefined;
  if (plugin && parser.acceptAny('as', 'using')) {
    return {
      plugin,
      verifier:
        parser.token.type === 'hex' ? Buffer.from(parser.advance().value, 'hex').toString('latin1') : parser.string(),
    };
  }
  if (plugin && !parser.at('by')) return { plugin };
  parser.expect('by');
  parser.refuse('random', 'RANDOM PASSWORD');
  if (parser.accept('password')) return { plugin: 'mysql_native_password', verifier: parser.string() };
  return { plugin, password: parser.string() };
}

function usersAndOptions(parser: Parser): { users: UserSpecification[]; options: UserOptions } {
  const users = parser.list(() => ({ account: account(parser), credentials: acceptCredentials(parser) }));
  const options: { locked?: boolean; requireTls?: boolean } = {};
  for (;;) {
    if (parser.accept('account')) options.locked = parser.expectAny('lock', 'unlock') === 'lock';
    else if (parser.acceptAll('require', 'ssl')) options.requireTls = true;
    else if (parser.acceptAll('require', 'none')) options.requireTls = false;
    else if (!parser.acceptAll('password', 'expire', 'never') && !parser.acceptAll('password', 'expire', 'default'))
      break;
  }
  parser.refuse('require', 'client certificates');
  parser.refuse('with', 'resource limits on accounts');
  if (parser.atAny('password', 'failed_login_attempts', 'password_lock_time', 'retain', 'replace'))
    throw unsupported('password policies');
  if (parser.atAny('comment', 'attribute')) throw unsupported('account attributes');
  parser.refuse('default', 'DEFAULT ROLE (every granted role is active)');
  return { users, options };
}

export function createUser(parser: Parser, role: boolean): AccountStatement {
  return { kind: 'createUser', role, ifNotExists: parser.ifNotExists(), ...usersAndOptions(parser) };
}

export function alterUser(parser: Parser): AccountStatement {
  return { kind: 'alterUser', ifExists: parser.ifExists(), ...usersAndOptions(parser) };
}

export function dropUser(parser: Parser, role: boolean): AccountStatement {
  return { kind: 'dropUser', role, ifExists: parser.ifExists(), accounts: accountList(parser) };
}

export function renameUser(parser: Parser): AccountStatement {
  const renames = parser.list(() => {
    const from = account(parser);
    parser.expect('to');
    return { from, to: accountName(parser) };
  });
  return { kind: 'renameUser', renames };
}

export function setPassword(parser: Parser): AccountStatement {
  const target = parser.accept('for') ? account(parser) : 'current';
  parser.expect('=');
  const password = parser.accept('password') ? parser.bracketed(() => parser.string()) : parser.string();
  return { kind: 'alterUser', users: [{ account: target, credentials: { password } }], ifExists: false, options: {} };
}

export function setRole(parser: Parser): AccountStatement {
  parser.refuse('none', 'SET ROLE NONE (every granted role is active)');
  const roles = parser.acceptAny('all', 'default') ? 'all' : parser.list(() => accountName(parser));
  parser.refuse('except', 'SET ROLE ALL EXCEPT (every granted role is active)');
  if (parser.accept('to')) accountList(parser);
  return { kind: 'setRole', roles };
}

/** Until ON or TO follows, a privilege and a role look alike. */
function grantItem(parser: Parser): AccountName {
  if (parser.token.type !== 'word' || parser.peek().type === 'userVariable') return accountName(parser);
  const words = [parser.advance().value];
  while (parser.token.type === 'word' && !parser.atAny('on', 'to', 'from')) words.push(parser.advance().value);
  parser.refuse('(', 'column privileges');
  return { user: words.join(' '), host: '%' };
}

function grantLevel(parser: Parser): GrantLevel {
  const type = parser.peek().key === '.' ? undefined : parser.acceptAny('table', 'procedure', 'function');
  const routine = type === 'table' ? undefined : type;
  const part = (): string | undefined => (parser.accept('*') ? undefined : parser.nameAfterDot());
  const first = part();
  if (!parser.accept('.')) return { database: 'current', object: first, routine };
  if (first === undefined) parser.expect('*');
  return first === undefined ? { routine } : { database: { name: first }, object: part(), routine };
}

export function grantOrRevoke(parser: Parser, kind: 'grant' | 'revoke'): AccountStatement {
  parser.refuse('proxy', 'PROXY privileges');
  const items = parser.list(() => grantItem(parser));
  const privileges = items.map(({ user }) => user.toUpperCase().replace('ALL PRIVILEGES', 'ALL'));
  const level = parser.accept('on') ? grantLevel(parser) : undefined;
  parser.expect(kind === 'grant' ? 'to' : 'from');
  const accounts = accountList(parser);
  if (parser.at('identified'))
    throw new SqlError(1064, 'GRANT cannot set a password. Use CREATE USER or ALTER USER first');
  if (!level && (kind === 'grant' || privileges[0] !== 'ALL')) {
    return {
      kind: `${kind}Role`,
      roles: items,
      accounts,
      admin: kind === 'grant' && parser.acceptAll('with', 'admin', 'option'),
    };
  }
  if (kind === 'grant' && parser.acceptAll('with', 'grant', 'option')) privileges.push('GRANT OPTION');
  return { kind, privileges, level, accounts };
}
