import { z } from 'zod';

export const time = z.date();
export const count = z.int().nonnegative();
export const hash = z.string().regex(/^[0-9a-v]{32}$/, 'expected a commit hash: 32 characters from 0-9 and a-v');
export const flag = z.stringbool();

/** Text that can be stored as it is: no NUL, and no half of a surrogate pair. */
export const text = (max: number) =>
  z
    .string()
    .max(max)
    .refine((value) => value.isWellFormed() && !value.includes('\0'), 'must be valid text, without NUL characters');
export const name = (max = 255) => text(max).trim().min(1);
export const markdown = text(65_536);
export const ref = name(512).describe('A branch, a tag, a commit hash or `workspaces/ID`, perhaps with `~N` or `^N`');
export const optionalRef = ref.optional().describe('The default branch when absent');

export const Role = z.enum(['read', 'write', 'admin']).meta({ id: 'Role' });
export const Visibility = z.enum(['public', 'private']).meta({ id: 'Visibility' });
export const DatabaseName = z.object({ owner: z.string(), name: z.string() }).meta({ id: 'DatabaseName' });

export const Cells = z
  .array(z.string().nullable())
  .meta({ id: 'Cells', description: 'Values as exact text, or null for NULL' });

export const Problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    instance: z.string(),
    code: z.string(),
    request_id: z.string(),
  })
  .meta({ id: 'Problem', description: 'An error, as in RFC 9457' });

export const one = <T extends z.ZodType>(data: T) => z.object({ data });

export const list = <T extends z.ZodType, Meta extends z.ZodRawShape = Record<never, never>>(item: T, meta?: Meta) =>
  z.object({
    data: z.array(item),
    meta: z.object({ next_page_token: z.string().nullable(), ...(meta as Meta) }),
  });

export const paging = (usual = 50, most = 200) =>
  z.object({
    page_token: z.string().max(16_384).optional(),
    limit: z.coerce.number().int().min(1).max(most).default(usual),
  });

export const search = paging().extend({ q: text(200).optional().describe('Text to look for, in any case') });

export const Accepted = z
  .object({ id: z.string(), href: z.string().describe('Poll this until the status is `succeeded` or `failed`') })
  .meta({ id: 'Accepted' });

export const accepted = { status: 202, returns: one(Accepted) } as const;
export const created = <T extends z.ZodType>(data: T) => ({ status: 201, returns: one(data) }) as const;
