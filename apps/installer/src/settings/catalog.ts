import { COLOUR_NAMES, type ColourName, OPTIONAL_SECRET_FILES, SECRET_FILES } from '@rowhouse/platform/config';
import { AUTH_METHODS } from '@rowhouse/platform/smtp';
import {
  ADDRESS,
  BACKUP_LOCATION,
  COLOUR,
  COUNT,
  CRON,
  EMAIL,
  HOST,
  IMAGE,
  ISSUER,
  type Kind,
  LIMIT,
  listOf,
  matching,
  NAMES,
  oneOf,
  PATH,
  PORT,
  SECRET,
  SWITCH,
  TEXT,
  urlOf,
} from './kinds.ts';

export interface Setting<Value = unknown> {
  /** Its keys in the settings file, with dots between sections. The first is the one that is written. */
  readonly keys: readonly string[];
  readonly flags: readonly string[];
  readonly kind: Kind<Value>;
  /** The variable that takes the value as it is. */
  readonly variable?: string;
  /** For a secret, the variable that overrides its file in `.secrets/`. */
  readonly secret?: SecretVariable;
}

export const SECRET_FILE_OF = { ...SECRET_FILES, ...OPTIONAL_SECRET_FILES };
export type SecretVariable = keyof typeof SECRET_FILE_OF;

const words = (text: string): string[] => text.split(' ');

function setting<Value>(keys: string, flags: string, kind: Kind<Value>, variable?: string): Setting<Value> {
  return { keys: words(keys), flags: words(flags), kind, variable: variable && `ROWHOUSE_${variable}` };
}

function secret(keys: string, flags: string, variable: SecretVariable): Setting<string> {
  return { ...setting(keys, flags, SECRET), secret: variable };
}

/** Older DoltLab files have these sections at the top, and newer ones under `enterprise`. */
const either = (key: string): string => `${key} enterprise.${key}`;
const DATABASE = 'services.doltlabdb';
const CLOUD = 'services.doltlabremoteapi.cloud_storage';
const BACKUPS = 'enterprise.automated_backups';
const NAME = matching('NAME', /^[a-z\d][\w-]*$/i, 'a name of letters, digits, - and _');

const colours = Object.fromEntries(
  COLOUR_NAMES.map((name) => {
    const [key, flag] = [`customize.color_overrides.rgb_${name}`, `custom-color-rgb-${name.replaceAll('_', '-')}`];
    return [name, setting(either(key), flag, COLOUR, `COLOR_${name.toUpperCase()}`)];
  }),
) as Record<ColourName, Setting<string>>;

/** Every setting that has an effect, under DoltLab's key and flag where it has one. */
export const CATALOG = {
  host: setting('host', 'host', HOST),
  port: setting('port', 'port', PORT),
  publicUrl: setting('public_url', 'public-url', urlOf(['http', 'https'])),
  trustProxy: setting('trust_proxy', 'trust-proxy', SWITCH),
  listenAddress: setting('listen_address', 'listen-address', ADDRESS),
  sqlPort: setting('sql_port', 'sql-port', PORT),
  remotePort: setting('remote_port services.doltlabremoteapi.port', 'remote-port doltlabremoteapi-port', PORT),
  runtime: setting('runtime', 'runtime', oneOf('embedded', 'docker', 'podman', 'k8s')),
  dataDir: setting('data_dir', 'data-dir', PATH),
  logLevel: setting('log_level', 'log-level', oneOf('error', 'warn', 'info', 'debug'), 'LOG_LEVEL'),

  scheme: setting(either('scheme'), 'scheme', oneOf('http', 'https')),
  certificate: setting(
    `${either('tls.full_chain_cert')} ${either('tls.cert_chain')}`,
    'tls-full-chain-cert tls-cert-chain',
    PATH,
  ),
  privateKey: setting(either('tls.private_key'), 'tls-private-key', PATH),

  defaultUser: setting('default_user.name', 'default-user', NAME, 'DEFAULT_USER'),
  defaultEmail: setting('default_user.email', 'default-user-email', EMAIL, 'DEFAULT_USER_EMAIL'),
  defaultPassword: secret('default_user.password', 'default-user-password', 'DEFAULT_USER_PASSWORD'),
  openSignUp: setting('whitelist_all_users', 'whitelist-all-users', SWITCH, 'OPEN_SIGN_UP'),
  superAdmins: setting(either('super_admins'), 'super-admin-email', listOf(EMAIL), 'SUPER_ADMINS'),
  outboundAllow: setting('outbound_allow', 'outbound-allow', listOf(TEXT), 'OUTBOUND_ALLOW'),
  rowLimit: setting('query_limits.row_limit', 'query-row-limit', LIMIT, 'QUERY_ROW_LIMIT'),

  smtpHost: setting(either('smtp.host'), 'smtp-host', HOST, 'SMTP_HOST'),
  smtpPort: setting(either('smtp.port'), 'smtp-port', PORT, 'SMTP_PORT'),
  smtpFrom: setting(either('smtp.no_reply_email'), 'no-reply-email', TEXT, 'NO_REPLY_EMAIL'),
  smtpAuth: setting(either('smtp.auth_method'), 'smtp-auth-method', oneOf(...AUTH_METHODS), 'SMTP_AUTH_METHOD'),
  smtpUsername: secret(either('smtp.username'), 'smtp-username', 'SMTP_SERVER_USERNAME'),
  smtpPassword: secret(either('smtp.password'), 'smtp-password', 'SMTP_SERVER_PASSWORD'),
  smtpToken: secret(either('smtp.oauth_token'), 'smtp-oauth-token', 'SMTP_SERVER_OAUTH_TOKEN'),
  smtpIdentity: setting(either('smtp.identity'), 'smtp-identity', TEXT, 'SMTP_IDENTITY'),
  smtpTrace: setting(either('smtp.trace'), 'smtp-trace', TEXT, 'SMTP_TRACE'),
  smtpHostname: setting(either('smtp.client_hostname'), 'smtp-client-hostname', HOST, 'SMTP_CLIENT_HOSTNAME'),
  smtpCertificate: setting(either('smtp.client_certificate'), 'smtp-client-certificate', PATH),
  smtpImplicitTls: setting(either('smtp.implicit_tls'), 'smtp-implicit-tls', SWITCH, 'SMTP_IMPLICIT_TLS'),
  smtpInsecure: setting(either('smtp.insecure_tls'), 'smtp-insecure-tls', SWITCH, 'SMTP_INSECURE_TLS'),
  emailTemplates: setting(either('customize.email_templates'), 'custom-email-templates', SWITCH),
  logo: setting(either('customize.logo'), 'custom-logo', PATH),
  ...colours,

  oidcIssuer: setting(either('oidc.issuer_url'), 'sso-oidc-issuer-url', ISSUER, 'OIDC_ISSUER_URL'),
  oidcClientId: setting(either('oidc.client_id'), 'sso-oidc-client-id', TEXT, 'OIDC_CLIENT_ID'),
  oidcSecret: secret(either('oidc.client_secret'), 'sso-oidc-client-secret', 'ROWHOUSE_OIDC_CLIENT_SECRET'),
  oidcLabel: setting(either('oidc.label'), 'sso-oidc-label', TEXT, 'OIDC_LABEL'),
  oidcScopes: setting(either('oidc.scopes'), 'sso-oidc-scope', listOf(TEXT), 'OIDC_SCOPES'),
  oidcGroups: setting(either('oidc.groups_claim'), 'sso-oidc-groups-claim', TEXT, 'OIDC_GROUPS_CLAIM'),
  samlMetadata: setting(either('saml.metadata_descriptor_file'), 'sso-saml-metadata-descriptor', PATH),
  samlEntity: setting(
    either('saml.service_provider_issuer'),
    'sso-saml-service-provider-issuer',
    TEXT,
    'SAML_ENTITY_ID',
  ),
  samlCommonName: setting(either('saml.cert_common_name'), 'sso-saml-cert-common-name', TEXT, 'SAML_COMMON_NAME'),
  samlLabel: setting(either('saml.label'), 'sso-saml-label', TEXT, 'SAML_LABEL'),
  samlGroups: setting(either('saml.groups_attribute'), 'sso-saml-groups-attribute', TEXT, 'SAML_GROUPS_ATTRIBUTE'),
  ldapUrl: setting('ldap.url', 'ldap-url', urlOf(['ldap', 'ldaps']), 'LDAP_URL'),
  ldapLabel: setting('ldap.label', 'ldap-label', TEXT, 'LDAP_LABEL'),
  ldapStartTls: setting('ldap.start_tls', 'ldap-start-tls', SWITCH, 'LDAP_START_TLS'),
  ldapAuthority: setting('ldap.ca_file', 'ldap-ca-file', PATH),
  ldapBindDn: setting('ldap.bind_dn', 'ldap-bind-dn', TEXT, 'LDAP_BIND_DN'),
  ldapPassword: secret('ldap.bind_password', 'ldap-bind-password', 'ROWHOUSE_LDAP_BIND_PASSWORD'),
  ldapUserBase: setting('ldap.user_base', 'ldap-user-base', TEXT, 'LDAP_USER_BASE'),
  ldapUserFilter: setting('ldap.user_filter', 'ldap-user-filter', TEXT, 'LDAP_USER_FILTER'),
  ldapGroupBase: setting('ldap.group_base', 'ldap-group-base', TEXT, 'LDAP_GROUP_BASE'),
  signOnRequired: setting('sign_on.required', 'sign-on-required', SWITCH, 'SIGN_ON_REQUIRED'),
  allowedGroups: setting('sign_on.allowed_groups', 'sign-on-allowed-group', NAMES, 'SIGN_ON_ALLOWED_GROUPS'),
  linkByEmail: setting('sign_on.link_by_email', 'sign-on-link-by-email', SWITCH, 'SIGN_ON_LINK_BY_EMAIL'),

  databaseHost: setting(`${DATABASE}.host`, 'doltlabdb-host', HOST, 'DB_HOST'),
  databasePort: setting(`${DATABASE}.port`, 'doltlabdb-port', PORT),
  databaseUser: setting(`${DATABASE}.user`, 'doltlabdb-user', TEXT),
  databasePassword: secret(
    `${DATABASE}.dolthubapi_password`,
    'doltlabdb-dolthubapi-password',
    'DOLT_DOLTHUBAPI_PASSWORD',
  ),
  databaseName: setting(`${DATABASE}.database`, 'doltlabdb-database', TEXT, 'DB_NAME'),
  databaseTls: setting(`${DATABASE}.tls`, 'doltlabdb-tls', SWITCH),
  databaseSkipVerify: setting(`${DATABASE}.tls_skip_verify`, 'doltlabdb-tls-skip-verify', SWITCH),

  s3Bucket: setting(
    `s3.bucket ${CLOUD}.aws_bucket`,
    's3-bucket doltlabremoteapi-storage-aws-bucket',
    TEXT,
    'S3_BUCKET',
  ),
  s3Region: setting(
    `s3.region ${CLOUD}.aws_region`,
    's3-region doltlabremoteapi-storage-aws-region',
    TEXT,
    'S3_REGION',
  ),
  s3Endpoint: setting('s3.endpoint', 's3-endpoint', urlOf(['http', 'https']), 'S3_ENDPOINT'),
  s3Prefix: setting('s3.prefix', 's3-prefix', TEXT, 'S3_PREFIX'),
  s3KeyId: secret('s3.access_key_id', 's3-access-key-id', 'ROWHOUSE_S3_ACCESS_KEY_ID'),
  s3Key: secret('s3.secret_access_key', 's3-secret-access-key', 'ROWHOUSE_S3_SECRET_ACCESS_KEY'),
  s3CacheMb: setting('s3.cache_mb', 's3-cache-mb', COUNT, 'S3_CACHE_MB'),

  redisUrl: setting('redis.url', 'redis-url', urlOf(['redis', 'rediss'], /^\/?\d*$/), 'REDIS_URL'),
  redisPassword: secret('redis.password', 'redis-password', 'ROWHOUSE_REDIS_PASSWORD'),
  jobConcurrency: setting('jobs.concurrency_limit', 'job-concurrency-limit', COUNT, 'JOB_CONCURRENCY'),
  jobRetries: setting('jobs.max_retries', 'job-max-retries', COUNT),
  jobTimeout: setting('jobs.timeout_seconds', 'job-timeout-seconds', COUNT, 'JOB_TIMEOUT_SECONDS'),
  jobMemoryMb: setting('jobs.memory_mb', 'job-memory-mb', COUNT, 'WORKER_MEMORY_MB'),
  jobContainers: setting('jobs.containers', 'job-containers', SWITCH),
  engineSocket: setting('jobs.engine_socket', 'job-engine-socket', PATH),

  backupTo: setting(
    `backups.to ${BACKUPS}.remote_url`,
    'backup-to automated-dolt-backups-url',
    BACKUP_LOCATION,
    'BACKUP_TO',
  ),
  backupSchedule: setting(
    `backups.schedule ${BACKUPS}.cron_schedule`,
    'backup-schedule automated-dolt-backups-cron-schedule',
    CRON,
    'BACKUP_SCHEDULE',
  ),
  backupOnBoot: setting(
    `backups.on_boot ${BACKUPS}.backup_on_boot`,
    'backup-on-boot automated-dolt-backups-backup-on-boot',
    SWITCH,
    'BACKUP_ON_BOOT',
  ),
  backupKeep: setting('backups.keep', 'backup-keep', COUNT, 'BACKUP_KEEP'),
  backupRegion: setting(
    `backups.s3_region ${BACKUPS}.aws_region`,
    'backup-s3-region aws-region',
    TEXT,
    'BACKUP_S3_REGION',
  ),
  backupEndpoint: setting('backups.s3_endpoint', 'backup-s3-endpoint', urlOf(['http', 'https']), 'BACKUP_S3_ENDPOINT'),
  databaseQuota: setting('quotas.database_mb', 'quota-database-mb', COUNT, 'DATABASE_MB'),
  ownerQuota: setting('quotas.owner_mb', 'quota-owner-mb', COUNT, 'OWNER_MB'),

  monitoring: setting('monitoring', 'monitoring', SWITCH),
  metricsPort: setting('metrics_port', 'metrics-port', PORT),

  project: setting('project', 'project', matching('NAME', /^[a-z\d][a-z\d_-]*$/, 'a lower-case name')),
  network: setting('network docker_network', 'network docker-network', matching('NAME', /^\w[\w.-]*$/, 'a name')),
  webReplicas: setting('services.doltlabui.replicas', 'doltlabui-replicas', COUNT),
  apiReplicas: setting('services.doltlabapi.replicas', 'doltlabapi-replicas', COUNT),
  remoteReplicas: setting('services.doltlabremoteapi.replicas', 'doltlabremoteapi-replicas', COUNT),
  jobReplicas: setting('jobs.replicas', 'job-replicas', COUNT),
  image: setting('images.rowhouse', 'rowhouse-image', IMAGE),
  baseImage: setting('images.base', 'base-image', IMAGE),
  envoyImage: setting('images.envoy', 'envoy-image', IMAGE),
  redisImage: setting('images.redis', 'redis-image', IMAGE),
  prometheusImage: setting('images.prometheus', 'prometheus-image', IMAGE),
  cadvisorImage: setting('images.cadvisor', 'cadvisor-image', IMAGE),
} satisfies Record<string, Setting>;

export type SettingName = keyof typeof CATALOG;

/** What the administrator set. Defaults are applied by whatever reads it. */
export type Given = { readonly [Name in SettingName]?: (typeof CATALOG)[Name] extends Setting<infer V> ? V : never };

export const SETTINGS = Object.entries(CATALOG) as [SettingName, Setting][];
