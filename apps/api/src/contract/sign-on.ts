import { z } from 'zod';
import { password } from './accounts.ts';
import { created, name, one, text, time } from './common.ts';
import { FORM, route } from './route.ts';

export const ProviderName = z.enum(['oidc', 'saml', 'ldap']).meta({ id: 'ProviderName' });
export const SignOnProvider = z.object({ provider: ProviderName, label: z.string() }).meta({ id: 'SignOnProvider' });

const visited = z.enum(['oidc', 'saml']);
const Visit = one(z.object({ url: z.string().describe('Send the browser here. It must keep the cookie that is set') }));
const proof = password.optional().describe('Your password here, if you have one');
const comesBack = { status: 303, ownProof: true } as const;

export const signOnRoutes = {
  startSignOn: route('POST', '^/sign-on', 'anyone', 'Begin to sign in at an identity provider', {
    body: z.object({ provider: visited, return_to: text(2000).default('/').describe('A page of this instance') }),
    returns: Visit,
  }),
  finishOidc: route('GET', '/sso/callback', 'anyone', 'Where an OIDC provider sends the browser back', comesBack),
  finishSaml: route('POST', '/sso/callback', 'anyone', 'Where a SAML provider sends the browser back', {
    ...comesBack,
    consumes: FORM,
  }),
  getSamlMetadata: route('GET', '/sso', 'anyone', "This instance's SAML metadata", {
    produces: 'application/samlmetadata+xml',
  }),
};

const SignOnLink = SignOnProvider.extend({ login: z.string(), created_at: time, last_used_at: time }).meta({
  id: 'SignOnLink',
});

export const linkRoutes = {
  listSignOnLinks: route('GET', '^/user/sign-on', 'user', 'The identity providers that sign you in', {
    returns: one(z.array(SignOnLink)),
  }),
  startLink: route('POST', '^/user/sign-on', 'user', 'Begin to connect an OIDC or SAML provider to your account', {
    body: z.object({ provider: visited, password: proof }),
    returns: Visit,
  }),
  linkDirectory: route(
    'POST',
    '^/user/directory-link',
    'user',
    'Connect your entry in the LDAP directory to your account',
    {
      body: z.object({ login: name(), directory_password: password, password: proof }),
    },
  ),
  deleteSignOnLink: route(
    'DELETE',
    '^/user/sign-on/{provider}',
    'user',
    'Disconnect a provider, and sign other browsers out',
  ),
};

const GroupRule = z
  .object({ id: z.int(), group: z.string(), organization: z.string(), team: z.string() })
  .meta({ id: 'GroupRule' });

const SignOnSettings = z
  .object({
    providers: z.array(SignOnProvider.extend({ users: z.int() })),
    callback_url: z.string(),
    saml_entity_id: z.string(),
    required: z.boolean(),
    allowed_groups: z.array(z.string()),
    groups_seen: z.array(z.string()),
    failures: z.array(z.object({ id: z.int(), provider: ProviderName, reason: z.string(), created_at: time })),
  })
  .meta({ id: 'SignOnSettings' });

export const signOnAdminRoutes = {
  adminGetSignOn: route(
    'GET',
    '^/admin/sign-on',
    'siteAdmin',
    'How sign-on is set up, and why it failed in the last week',
    {
      returns: one(SignOnSettings),
    },
  ),
  adminCheckProvider: route('POST', '^/admin/sign-on/checks', 'siteAdmin', "Try a provider's settings", {
    body: z.object({ provider: ProviderName }),
    returns: one(z.object({ works: z.boolean(), message: z.string() })),
  }),
  adminListGroupRules: route('GET', '^/admin/group-rules', 'siteAdmin', 'Which groups have seats on which teams', {
    returns: one(z.array(GroupRule)),
  }),
  adminAddGroupRule: route('POST', '^/admin/group-rules', 'siteAdmin', "Give a provider's group seats on a team", {
    body: z.object({ group: name(200), organization: name(), team: name() }),
    ...created(GroupRule),
  }),
  adminRemoveGroupRule: route(
    'DELETE',
    '^/admin/group-rules/{id}',
    'siteAdmin',
    'Remove a rule, and the seats that it gave',
  ),
  adminDeleteSignOnLink: route(
    'DELETE',
    '^/admin/users/{name}/sign-on/{provider}',
    'siteAdmin',
    'Disconnect a provider from a user',
  ),
};
