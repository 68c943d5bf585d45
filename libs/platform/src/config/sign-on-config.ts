import { resolve } from 'node:path';
import { z } from 'zod';

export interface OidcConfig {
  /** What the sign-in page calls it. */
  readonly label: string;
  readonly issuerUrl: string;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly scopes: string;
  readonly groupsClaim: string;
}

export interface SamlConfig {
  readonly label: string;
  readonly metadataFile: string;
  /** This instance's name at the provider. Its own `/sso` when absent. */
  readonly entityId?: string;
  /** With this, the instance has a key of its own, which signs requests and opens encrypted assertions. */
  readonly commonName?: string;
  readonly groupsAttribute?: string;
}

export interface LdapConfig {
  readonly label: string;
  readonly url: string;
  readonly startTls: boolean;
  readonly caFile?: string;
  readonly bindDn?: string;
  readonly bindPassword?: string;
  readonly userBase: string;
  /** `{login}` stands for what the person typed. */
  readonly userFilter: string;
  readonly groupBase?: string;
}

export interface SignOnConfig {
  readonly oidc?: OidcConfig;
  readonly saml?: SamlConfig;
  readonly ldap?: LdapConfig;
  /** Only administrators may still use a password that is stored here. */
  readonly required: boolean;
  /** In lower case. `*` is everyone whom a provider knows. */
  readonly allowedGroups: readonly string[];
  readonly linkByEmail: boolean;
}

const optional = z.string().optional();

const isOnThisMachine = (url: string): boolean =>
  /^(localhost|127(\.\d+){3}|\[::1\])$/.test(URL.parse(url)?.hostname ?? '');

export const signOnEnvironment = z.object({
  ROWHOUSE_OIDC_ISSUER_URL: z
    .url({ protocol: /^https?$/ })
    .refine((url) => url.startsWith('https:') || isOnThisMachine(url), 'use https://, or anyone could forge a sign-in')
    .optional(),
  ROWHOUSE_OIDC_CLIENT_ID: optional,
  ROWHOUSE_OIDC_LABEL: z.string().default('single sign-on'),
  ROWHOUSE_OIDC_SCOPES: z.string().default('openid email profile'),
  ROWHOUSE_OIDC_GROUPS_CLAIM: z.string().default('groups'),
  ROWHOUSE_SAML_METADATA: optional,
  ROWHOUSE_SAML_LABEL: z.string().default('SAML'),
  ROWHOUSE_SAML_ENTITY_ID: optional,
  ROWHOUSE_SAML_COMMON_NAME: z.string().max(64).optional(),
  ROWHOUSE_SAML_GROUPS_ATTRIBUTE: optional,
  ROWHOUSE_LDAP_URL: z.url({ protocol: /^ldaps?$/ }).optional(),
  ROWHOUSE_LDAP_LABEL: z.string().default('LDAP'),
  ROWHOUSE_LDAP_START_TLS: z.stringbool().optional(),
  ROWHOUSE_LDAP_CA: optional,
  ROWHOUSE_LDAP_BIND_DN: optional,
  ROWHOUSE_LDAP_USER_BASE: optional,
  ROWHOUSE_LDAP_USER_FILTER: z
    .string()
    .regex(/^\(.*\{login\}.*\)$/, 'give a filter in brackets that holds {login}, such as (uid={login})')
    .default('(|(uid={login})(sAMAccountName={login})(mail={login}))'),
  ROWHOUSE_LDAP_GROUP_BASE: optional,
  ROWHOUSE_SIGN_ON_REQUIRED: z.stringbool().default(false),
  ROWHOUSE_SIGN_ON_ALLOWED_GROUPS: z.string().default(''),
  ROWHOUSE_SIGN_ON_LINK_BY_EMAIL: z.stringbool().default(false),
});

type Values = z.output<typeof signOnEnvironment>;
type SecretOf = (variable: 'ROWHOUSE_OIDC_CLIENT_SECRET' | 'ROWHOUSE_LDAP_BIND_PASSWORD') => string | undefined;

function needed(value: string | undefined, message: string): string {
  if (value) return value;
  throw new Error(message);
}

function oidcConfig(values: Values, secret: SecretOf): OidcConfig | undefined {
  if (!values.ROWHOUSE_OIDC_ISSUER_URL) return undefined;
  return {
    label: values.ROWHOUSE_OIDC_LABEL,
    issuerUrl: values.ROWHOUSE_OIDC_ISSUER_URL,
    clientId: needed(values.ROWHOUSE_OIDC_CLIENT_ID, 'OIDC needs oidc.client_id, which the provider gives you.'),
    clientSecret: secret('ROWHOUSE_OIDC_CLIENT_SECRET'),
    scopes: [...new Set(['openid', ...values.ROWHOUSE_OIDC_SCOPES.split(/[\s,]+/)])].join(' ').trim(),
    groupsClaim: values.ROWHOUSE_OIDC_GROUPS_CLAIM,
  };
}

function samlConfig(dir: string, values: Values): SamlConfig | undefined {
  if (!values.ROWHOUSE_SAML_METADATA) return undefined;
  return {
    label: values.ROWHOUSE_SAML_LABEL,
    metadataFile: resolve(dir, values.ROWHOUSE_SAML_METADATA),
    entityId: values.ROWHOUSE_SAML_ENTITY_ID,
    commonName: values.ROWHOUSE_SAML_COMMON_NAME,
    groupsAttribute: values.ROWHOUSE_SAML_GROUPS_ATTRIBUTE,
  };
}

function ldapConfig(dir: string, values: Values, secret: SecretOf): LdapConfig | undefined {
  const { ROWHOUSE_LDAP_URL: url, ROWHOUSE_LDAP_BIND_DN: bindDn, ROWHOUSE_LDAP_CA: ca } = values;
  if (!url) return undefined;
  return {
    label: values.ROWHOUSE_LDAP_LABEL,
    url,
    startTls: url.startsWith('ldap:') && (values.ROWHOUSE_LDAP_START_TLS ?? !isOnThisMachine(url)),
    caFile: ca && resolve(dir, ca),
    bindDn,
    bindPassword: bindDn && needed(secret('ROWHOUSE_LDAP_BIND_PASSWORD'), 'ldap.bind_dn needs ldap.bind_password.'),
    userBase: needed(values.ROWHOUSE_LDAP_USER_BASE, 'LDAP needs ldap.user_base, such as ou=people,dc=example,dc=org.'),
    userFilter: values.ROWHOUSE_LDAP_USER_FILTER,
    groupBase: values.ROWHOUSE_LDAP_GROUP_BASE,
  };
}

export function signOnConfig(dir: string, values: Values, secret: SecretOf): SignOnConfig {
  const providers = {
    oidc: oidcConfig(values, secret),
    saml: samlConfig(dir, values),
    ldap: ldapConfig(dir, values, secret),
  };
  if (values.ROWHOUSE_SIGN_ON_REQUIRED && !Object.values(providers).some(Boolean))
    throw new Error('sign_on.required would lock users out: set up OIDC, SAML or LDAP first.');
  const groups = values.ROWHOUSE_SIGN_ON_ALLOWED_GROUPS.toLowerCase().split(',');
  return {
    ...providers,
    required: values.ROWHOUSE_SIGN_ON_REQUIRED,
    allowedGroups: groups.map((group) => group.trim()).filter(Boolean),
    linkByEmail: values.ROWHOUSE_SIGN_ON_LINK_BY_EMAIL,
  };
}
