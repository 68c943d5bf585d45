import { z } from 'zod';
import { accepted, name, one, text, time } from './common.ts';
import { Operation } from './operations.ts';
import { route } from './route.ts';

export const MirrorSource = z
  .object({
    url: name(2000).describe('As for `dolt clone`: `http(s)://HOST/OWNER/DATABASE`'),
    credentials: z
      .union([
        z.strictObject({ user: name(), password: text(1000) }),
        z.strictObject({ key: text(2000).describe('The text of a `.jwk` file from `~/.dolt/creds`') }),
      ])
      .nullable()
      .optional()
      .describe("Null for none. When absent, the saved ones stay if the URL's origin does"),
    interval_minutes: z.int().min(5).max(525_600).nullable().default(null).describe('Null to update only when asked'),
  })
  .meta({ id: 'MirrorSource' });

const Mirror = z
  .object({
    url: z.string(),
    has_credentials: z.boolean().describe('They are never shown'),
    interval_minutes: z.int().nullable(),
    next_update_at: time.nullable(),
    last_update: Operation.nullable(),
  })
  .meta({ id: 'Mirror' });

export const mirrorRoutes = {
  getMirror: route('GET', '~/mirror', 'admin', 'The Dolt remote that this database follows, if any', {
    returns: one(Mirror.nullable()),
  }),
  putMirror: route('PUT', '~/mirror', 'admin', 'Follow a Dolt remote, and start an update from it', {
    body: MirrorSource,
    returns: one(Mirror.nullable()),
  }),
  deleteMirror: route('DELETE', '~/mirror', 'admin', 'Stop following the remote. The data stays'),
  updateMirror: route('POST', '~/mirror/updates', 'write', 'Update from the remote now', accepted),
};
