import { z } from 'zod';
import { created, list, name, one, search, text, time } from './common.ts';
import { route } from './route.ts';

export const Profile = z
  .object({
    username: z.string(),
    kind: z.enum(['user', 'organization']),
    display_name: z.string(),
    bio: z.string(),
    location: z.string(),
    website_url: z.string(),
    profile_pic_url: z.string(),
    created_at: time,
  })
  .meta({ id: 'Profile' });

export const EmailAddress = z.object({ address: z.string(), is_primary: z.boolean(), is_verified: z.boolean() });

const User = Profile.extend({
  email_addresses: z.array(EmailAddress),
  is_admin: z.boolean(),
  suspended: z.boolean(),
  two_factor: z.boolean(),
  has_password: z.boolean().describe('False for one who signs in only through an identity provider'),
  sign_on: z.array(z.string()).describe('The identity providers that sign them in'),
}).meta({ id: 'User' });

export const password = z.string().max(256);
const NewUser = z.object({ username: name(), email: name(), password, display_name: text(100).optional() });

export const profileChanges = z
  .object({
    display_name: text(100),
    bio: text(500),
    location: text(100),
    website_url: text(255).regex(/^$|^https?:\/\/\S+$/, 'must start with http:// or https://'),
  })
  .partial();

export const userRoutes = {
  signIn: route('POST', '^/session', 'anyone', 'Sign in, and receive a cookie', {
    body: z.object({
      username: name().describe('A user name or an e-mail address'),
      password,
      code: text(64).optional().describe('A two-factor or recovery code. Status 422 means that one is needed'),
    }),
    returns: one(User),
  }),
  signOut: route('DELETE', '^/session', 'anyone', 'Sign out'),
  getSession: route('GET', '^/session', 'anyone', 'The signed-in user, or null', { returns: one(User.nullable()) }),
  signUp: route('POST', '^/users', 'anyone', 'Make an account, and sign in to it', {
    body: NewUser,
    ...created(
      User.extend({ must_verify: z.boolean().describe('Sign-in waits for the link in the mail') }).meta({
        id: 'NewUser',
      }),
    ),
  }),
  getUser: route('GET', '^/user', 'user', 'The caller', { returns: one(User) }),
  updateUser: route('PATCH', '^/user', 'user', 'Change your profile', { body: profileChanges, returns: one(User) }),
  changePassword: route('PUT', '^/user/password', 'user', 'Change your password, and sign other browsers out', {
    body: z.object({ current_password: password, new_password: password }),
  }),
  listUsers: route('GET', '^/users', 'user', 'Find users by name', { query: search, returns: list(Profile) }),
  getProfile: route('GET', '^/users/{name}', 'anyone', 'A user or an organization', { returns: one(Profile) }),
};

const Token = z
  .object({
    id: z.int(),
    name: z.string(),
    created_at: time,
    last_used_at: time.nullable(),
    expires_at: time.nullable(),
  })
  .meta({ id: 'Token' });

const Credential = z
  .object({
    id: z.string().describe("The key's id, as `dolt creds ls -v` shows it"),
    public_key: z.string(),
    description: z.string(),
    created_at: time,
    last_used_at: time.nullable(),
  })
  .meta({ id: 'Credential' });

export const credentialRoutes = {
  listTokens: route('GET', '^/tokens', 'user', 'Your tokens', { returns: one(z.array(Token)) }),
  createToken: route('POST', '^/tokens', 'user', 'Make a token, which is shown only once', {
    body: z.object({ name: name(100), expires_in_days: z.int().min(1).max(3650).optional() }),
    ...created(Token.extend({ token: z.string() }).meta({ id: 'NewToken' })),
  }),
  deleteToken: route('DELETE', '^/tokens/{id}', 'user', 'Revoke a token'),
  listCredentials: route('GET', '^/credentials', 'user', 'Your dolt keys', { returns: one(z.array(Credential)) }),
  createCredential: route('POST', '^/credentials', 'user', 'Add the public key that `dolt login` shows', {
    body: z.object({ public_key: name(), description: text(100).default('') }),
    ...created(Credential),
  }),
  deleteCredential: route('DELETE', '^/credentials/{key}', 'user', 'Remove a dolt key'),
};

export const Event = z
  .object({
    id: z.int(),
    kind: z.string().describe('A subject and what befell it, such as `pull.merged`'),
    actor: z.string().nullable(),
    details: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()])),
    created_at: time,
  })
  .meta({ id: 'Event' });

export const adminRoutes = {
  adminListUsers: route('GET', '^/admin/users', 'siteAdmin', 'Every user', { query: search, returns: list(User) }),
  adminCreateUser: route('POST', '^/admin/users', 'siteAdmin', 'Make a user', {
    body: NewUser.extend({ is_admin: z.boolean().optional() }),
    ...created(User),
  }),
  adminUpdateUser: route(
    'PATCH',
    '^/admin/users/{name}',
    'siteAdmin',
    "Reset a user's password, suspend or promote them",
    {
      body: z.object({ password, email: name(), is_admin: z.boolean(), suspended: z.boolean() }).partial(),
      returns: one(User),
    },
  ),
  adminListEvents: route('GET', '^/admin/audit-log', 'siteAdmin', 'What has happened, newest first', {
    query: search.extend({ q: text(40).optional().describe('The start of a kind'), actor: name().optional() }),
    returns: list(Event.extend({ database: z.string().nullable() }).meta({ id: 'AuditEvent' })),
  }),
};
