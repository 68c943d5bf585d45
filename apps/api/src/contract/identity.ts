import { z } from 'zod';
import { password } from './accounts.ts';
import { count, created, name, one, text, time } from './common.ts';
import { route } from './route.ts';

export const mailedToken = name(255).describe('From the link in the mail');

const MailLevel = z.enum(['all', 'direct', 'none']).meta({
  id: 'MailLevel',
  description: 'Which notifications are mailed too. `direct` leaves out those that come only from watching',
});

const EmailSettings = z
  .object({
    pending_address: z.string().nullable().describe('It replaces the present address once it is verified'),
    mail_level: MailLevel,
  })
  .meta({ id: 'EmailSettings' });

export const identityRoutes = {
  getEmailSettings: route('GET', '^/user/email', 'user', 'Your mail settings', { returns: one(EmailSettings) }),
  setMailLevel: route('PATCH', '^/user/email', 'user', 'Choose which notifications are mailed', {
    body: z.object({ mail_level: MailLevel }),
  }),
  changeEmail: route('PUT', '^/user/email', 'user', 'Change your address, once the new one is verified', {
    body: z.object({ address: name(), password }),
  }),
  sendVerification: route(
    'POST',
    '^/user/email/verifications',
    'user',
    'Send the link that verifies your address again',
  ),
  verifyEmail: route('POST', '^/email-verifications', 'anyone', 'Verify an address', {
    body: z.object({
      token: mailedToken,
      password: password.optional().describe('Needed, with status 422, unless you are signed in to that account'),
    }),
  }),
  requestPasswordReset: route('POST', '^/password-resets', 'anyone', 'Mail a link that resets a password', {
    body: z.object({ username: name().describe('A user name or an e-mail address') }),
  }),
  resetPassword: route('PUT', '^/password-resets', 'anyone', 'Set a new password, and sign every browser out', {
    body: z.object({ token: mailedToken, password }),
    returns: one(z.object({ username: z.string() })),
  }),
};

const code = text(64).describe('From the authenticator app, or a recovery code');
const RecoveryCodes = one(z.object({ recovery_codes: z.array(z.string()).describe('Shown only once') }));
const secret = z.string().regex(/^[A-Z2-7]{32}$/, 'must be the secret that was proposed');

export const twoFactorRoutes = {
  getTwoFactor: route('GET', '^/user/two-factor', 'user', 'Whether two-factor is on', {
    returns: one(z.object({ enabled: z.boolean(), recovery_codes_left: count })),
  }),
  proposeTwoFactor: route('POST', '^/user/two-factor/secrets', 'user', 'Make a secret for an authenticator app', {
    returns: one(z.object({ secret, uri: z.string().describe('For a QR code') })),
  }),
  enableTwoFactor: route('PUT', '^/user/two-factor', 'user', 'Turn two-factor on, and sign other browsers out', {
    body: z.object({ secret, code: code.describe('From the authenticator app'), password }),
    returns: RecoveryCodes,
  }),
  disableTwoFactor: route('POST', '^/user/two-factor/disable', 'user', 'Turn two-factor off', {
    body: z.object({ code, password }),
  }),
  renewRecoveryCodes: route('POST', '^/user/two-factor/recovery-codes', 'user', 'Replace your recovery codes', {
    body: z.object({ code, password }),
    returns: RecoveryCodes,
  }),
  adminDisableTwoFactor: route(
    'DELETE',
    '^/admin/users/{name}/two-factor',
    'siteAdmin',
    "Turn a user's two-factor off",
  ),
};

const SignUpRule = z.object({ id: z.int(), pattern: z.string(), created_at: time }).meta({ id: 'SignUpRule' });

export const signUpRuleRoutes = {
  adminListSignUpRules: route('GET', '^/admin/sign-up-rules', 'siteAdmin', 'Who may sign up while sign-up is closed', {
    returns: z.object({ data: z.array(SignUpRule), meta: z.object({ open_to_all: z.boolean() }) }),
  }),
  adminAddSignUpRule: route('POST', '^/admin/sign-up-rules', 'siteAdmin', 'Allow an address or a domain to sign up', {
    body: z.object({ pattern: name(250).describe('`name@example.org` or `*@example.org`') }),
    ...created(SignUpRule),
  }),
  adminRemoveSignUpRule: route('DELETE', '^/admin/sign-up-rules/{id}', 'siteAdmin', 'Remove a sign-up rule'),
};
