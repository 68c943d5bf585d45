import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { isAllowance } from '../outbound/address-rules.ts';
import { type BackupConfig, backupConfig, backupEnvironment } from './backup-config.ts';
import { type BrandingConfig, brandingConfig, brandingEnvironment } from './branding-config.ts';
import { count, type LimitsConfig, limitsConfig, limitsEnvironment } from './limits-config.ts';
import { type MailConfig, mailConfig, mailEnvironment } from './mail-config.ts';
import { type PeersConfig, peersConfig, peersEnvironment } from './peers-config.ts';
import { type SignOnConfig, signOnConfig, signOnEnvironment } from './sign-on-config.ts';

export { COLOUR_NAMES, type ColourName, parseColour } from '../branding/colours.ts';
export { type Logo, readLogo } from '../branding/logo.ts';
export { bucketOf, isBackupLocation, isCron } from './backup-config.ts';

export interface Config extends PeersConfig, LimitsConfig {
  /** The instance's folder, which holds `.secrets/` and, by default, `data/`. */
  readonly dir: string;
  readonly dataDir: string;
  /** Where users reach the instance, with no slash at the end. Links and remote URLs start with it. */
  readonly baseUrl: string;
  /** Other names by which `dolt` may dial this instance. */
  readonly extraHosts: readonly string[];
  /** Whether a proxy in front sets `x-forwarded-for`. */
  readonly trustProxy: boolean;
  readonly applicationDatabase: {
    readonly host: string;
    readonly port: number;
    /** A Unix socket, used in place of the host and port. */
    readonly socketPath?: string;
    readonly user: string;
    readonly password: string;
    readonly name: string;
    readonly tls?: 'verified' | 'unverified';
  };
  /** Made at the first start only. */
  readonly defaultUser: { readonly name: string; readonly email: string; readonly password: string };
  /** Signs URLs and the like. Every replica has the same. */
  readonly signingKey: string;
  readonly openSignUp: boolean;
  /** E-mail addresses of users who administer every database. */
  readonly superAdmins: readonly string[];
  readonly signOn: SignOnConfig;
  readonly branding: BrandingConfig;
  readonly mail: MailConfig;
  readonly backups: BackupConfig;
  /** Private hosts, addresses and ranges that URLs from users may reach. */
  readonly outboundAllow: readonly string[];
  readonly logLevel: string;
}

const list = z
  .string()
  .default('')
  .transform((text) =>
    text
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean),
  );

const environment = z.object({
  ROWHOUSE_BASE_URL: z.url({ protocol: /^https?$/ }).default('http://localhost:8000'),
  ROWHOUSE_EXTRA_HOSTS: list,
  ROWHOUSE_TRUST_PROXY: z.stringbool().default(false),
  ROWHOUSE_DATA_DIR: z.string().default('data'),
  ROWHOUSE_DB_HOST: z.string().default('127.0.0.1'),
  ROWHOUSE_DB_PORT: count(3306),
  ROWHOUSE_DB_SOCKET: z.string().optional(),
  ROWHOUSE_DB_USER: z.string().default('rowhouse'),
  ROWHOUSE_DB_NAME: z.string().regex(/^\w+$/).default('rowhouse'),
  ROWHOUSE_DB_TLS: z.enum(['verified', 'unverified']).optional(),
  ...peersEnvironment.shape,
  ROWHOUSE_DEFAULT_USER: z.string().default('admin'),
  ROWHOUSE_DEFAULT_USER_EMAIL: z.string().default('admin@localhost'),
  ROWHOUSE_OPEN_SIGN_UP: z.stringbool().default(true),
  ROWHOUSE_SUPER_ADMINS: list,
  ...signOnEnvironment.shape,
  ...brandingEnvironment.shape,
  ...mailEnvironment.shape,
  ...backupEnvironment.shape,
  ROWHOUSE_OUTBOUND_ALLOW: list.refine(
    (entries) => entries.every(isAllowance),
    'list host names, addresses or CIDR ranges, without ports, or the word private',
  ),
  ROWHOUSE_LOG_LEVEL: z.enum(['silent', 'error', 'warn', 'info', 'debug']).default('info'),
  ...limitsEnvironment.shape,
});

type Environment = Readonly<Record<string, string | undefined>>;

/** Each secret's file in `.secrets/`, by the variable that overrides it. */
export const SECRET_FILES = {
  DEFAULT_USER_PASSWORD: 'default_user_pass.priv',
  DOLT_DOLTHUBAPI_PASSWORD: 'dolt_dolthubapi_password.priv',
  ROWHOUSE_SIGNING_KEY: 'signing_key.priv',
} as const;

/** Likewise, for the secrets that open other servers. */
export const OPTIONAL_SECRET_FILES = {
  SMTP_SERVER_USERNAME: 'smtp_username.priv',
  SMTP_SERVER_PASSWORD: 'smtp_password.priv',
  SMTP_SERVER_OAUTH_TOKEN: 'smtp_oauth_token.priv',
  ROWHOUSE_S3_ACCESS_KEY_ID: 's3_access_key_id.priv',
  ROWHOUSE_S3_SECRET_ACCESS_KEY: 's3_secret_access_key.priv',
  ROWHOUSE_REDIS_PASSWORD: 'redis_password.priv',
  ROWHOUSE_OIDC_CLIENT_SECRET: 'oidc_client_secret.priv',
  ROWHOUSE_LDAP_BIND_PASSWORD: 'ldap_bind_password.priv',
} as const;

/** The name of every variable that is not a secret. */
export const VARIABLES: readonly string[] = Object.keys(environment.shape).filter(
  (name) => !(name in OPTIONAL_SECRET_FILES),
);

/** Where the installer leaves the variables, in the instance's folder. */
export const ENVIRONMENT_FILE = 'environment.json';

function readSecret(dir: string, env: Environment, variable: keyof typeof SECRET_FILES): string {
  const given = env[variable];
  if (given !== undefined) return given;
  const path = join(dir, '.secrets', SECRET_FILES[variable]);
  const secret = secretAt(path);
  if (secret === undefined) throw new Error(`${path} is missing. Run ./installer, or set ${variable}.`);
  return secret;
}

export function secretAt(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/^\uFEFF|\r?\n$/g, '') : undefined;
}

function readEnvironment(dir: string, env: Environment) {
  const parsed = environment.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value !== '')));
  if (!parsed.success) {
    const faults = parsed.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`);
    throw new Error(`The configuration is not valid. Correct these variables:\n${faults.join('\n')}`);
  }
  const values = parsed.data;
  const optionalSecret = (variable: keyof typeof OPTIONAL_SECRET_FILES): string | undefined =>
    env[variable] || secretAt(join(dir, '.secrets', OPTIONAL_SECRET_FILES[variable]));
  return { values, optionalSecret };
}

/** It needs none of the instance's own secrets, so that a restore can begin in an empty folder. */
export function loadBackupConfig(dir: string, env: Environment): BackupConfig {
  const { values, optionalSecret } = readEnvironment(dir, env);
  return backupConfig(dir, values, optionalSecret);
}

/** Nor does this, so that the pages can run without them. */
export function loadLimits(dir: string, env: Environment): LimitsConfig {
  return limitsConfig(readEnvironment(dir, env).values);
}

export function loadConfig(dir: string, env: Environment = process.env): Config {
  const { values, optionalSecret } = readEnvironment(dir, env);
  return {
    ...peersConfig(values, optionalSecret),
    dir: resolve(dir),
    dataDir: resolve(dir, values.ROWHOUSE_DATA_DIR),
    baseUrl: new URL(values.ROWHOUSE_BASE_URL).origin,
    extraHosts: values.ROWHOUSE_EXTRA_HOSTS,
    trustProxy: values.ROWHOUSE_TRUST_PROXY,
    applicationDatabase: {
      host: values.ROWHOUSE_DB_HOST,
      port: values.ROWHOUSE_DB_PORT,
      socketPath: values.ROWHOUSE_DB_SOCKET,
      user: values.ROWHOUSE_DB_USER,
      password: readSecret(dir, env, 'DOLT_DOLTHUBAPI_PASSWORD'),
      name: values.ROWHOUSE_DB_NAME,
      tls: values.ROWHOUSE_DB_TLS,
    },
    defaultUser: {
      name: values.ROWHOUSE_DEFAULT_USER,
      email: values.ROWHOUSE_DEFAULT_USER_EMAIL,
      password: readSecret(dir, env, 'DEFAULT_USER_PASSWORD'),
    },
    signingKey: readSecret(dir, env, 'ROWHOUSE_SIGNING_KEY'),
    openSignUp: values.ROWHOUSE_OPEN_SIGN_UP,
    superAdmins: values.ROWHOUSE_SUPER_ADMINS,
    signOn: signOnConfig(dir, values, optionalSecret),
    branding: brandingConfig(dir, values),
    mail: mailConfig(dir, values, optionalSecret),
    backups: backupConfig(dir, values, optionalSecret),
    outboundAllow: values.ROWHOUSE_OUTBOUND_ALLOW,
    logLevel: values.ROWHOUSE_LOG_LEVEL,
    ...limitsConfig(values),
  };
}
