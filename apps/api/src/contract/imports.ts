import { FILE_TYPES, IMPORT_MODES } from '@rowhouse/platform';
import { z } from 'zod';
import { accepted, Cells, count, created, name, one, text } from './common.ts';
import { route } from './route.ts';

export const fileType = z.enum(FILE_TYPES);
export const importOperation = z.enum(IMPORT_MODES);
export const primaryKeys = z.array(name()).max(16);

const uploadedFile = z.object({
  branch_name: name(),
  token: z.string().max(200),
  contents_key: z.string().max(200).optional(),
  file_name: name().describe('One that ends `.gz` is unpacked'),
  file_type: fileType.optional().describe("From the file's name when absent"),
  file_size: count.optional(),
  completed_parts: z
    .array(z.object({ part_number: z.int().min(1), etag: z.string().max(100) }))
    .max(10_000)
    .optional(),
  file_parts_md5: z.string().max(100).optional().describe("The MD5 of the parts' own MD5s joined, in base64"),
  table_name: text(64).trim().optional().describe('Not needed for SQL, or for a workflow in YAML'),
  import_operation: importOperation.optional().describe('Not needed for SQL'),
  primary_keys: primaryKeys.optional().describe('Of a new table'),
  column_map: z.record(text(255), name(64)).optional().describe("The table's names for the file's columns"),
  schema: name(100_000).optional().describe('CREATE TABLE for a new table, in place of inferring it'),
  all_text: z.boolean().optional().describe('Make every column of a new table text'),
  encoding: name(40).optional().describe('Of text that is neither UTF-8 nor UTF-16, such as `windows-1252`'),
  delimiter: text(10).min(1).optional(),
  decimal_mark: z.enum(['point', 'comma']).optional().describe('Where 1.234 could be either'),
  date_order: z.enum(['dmy', 'mdy']).optional().describe('Where 01/02/2024 could be either'),
  sheet: name().optional().describe('In a workbook'),
});

const ImportPreview = z
  .object({
    is_whole: z.boolean().describe('False if only the start of the file was tried'),
    is_workflow: z.boolean().optional().describe('The file is a `dolt ci` workflow, and so needs no table'),
    summary: z.string().nullable().describe('What the import would do. Null if there are problems'),
    problems: z.array(z.string()),
    notes: z.array(z.string()).describe('What was assumed'),
    columns: z.array(
      z.object({
        name: z.string(),
        table_column: z.string().nullable(),
        type: z.string().nullable(),
        is_primary_key: z.boolean(),
        is_unique: z.boolean().describe('It could be a key by itself'),
      }),
    ),
    rows: z.array(Cells).describe('The first few, as the file has them'),
    schema: z.string().nullable(),
  })
  .meta({ id: 'ImportPreview' });

const Transform = z
  .object({
    host: z.string(),
    url: z.string().nullable().describe('Shown only to admins'),
    header_names: z.array(z.string()).describe('Their values are never shown'),
  })
  .meta({ id: 'Transform' });

export const importRoutes = {
  getImportSettings: route('GET', '~/imports/settings', 'write', 'The limit on uploads, and their transform', {
    returns: one(z.object({ max_bytes: count, transform: Transform.nullable() })),
  }),
  putTransform: route('PUT', '~/imports/transform', 'admin', 'Send uploads through a web service', {
    body: z.object({
      url: name(2000),
      headers: z
        .record(z.string().max(100), z.string().max(4000))
        .refine((headers) => Object.keys(headers).length <= 20, 'may have 20 headers at most')
        .optional()
        .describe("When absent, the saved ones stay if the URL's origin does"),
    }),
    returns: one(Transform),
  }),
  deleteTransform: route('DELETE', '~/imports/transform', 'admin', 'Stop transforming uploads'),
  startUpload: route('POST', '~/imports/uploads', 'write', 'Get URLs for the parts of a file', {
    body: z.object({ content_length: count, num_parts: z.int().min(1).max(10_000).default(1) }),
    ...created(
      z.object({
        token: z.string(),
        contents_key: z.string(),
        parts: z.array(z.object({ part_number: z.int(), url: z.string() })),
        http_method: z.literal('PUT'),
        headers: z.record(z.string(), z.string()),
      }),
    ),
  }),
  putUploadPart: route('PUT', '^/import-parts/{token}/{number}', 'anyone', 'Send a part. Its URL is its credential', {
    consumes: 'application/octet-stream',
    returns: one(z.object({ etag: z.string().describe('Also sent as the ETag header') })),
  }),
  deleteUpload: route('DELETE', '~/imports/uploads/{key}', 'write', 'Discard an upload of yours'),
  previewImport: route('POST', '~/imports/previews', 'write', 'Try an import, without a transform, and keep nothing', {
    body: uploadedFile,
    returns: one(ImportPreview),
  }),
  createImport: route('POST', '~/imports', 'write', 'Import an uploaded file', {
    body: uploadedFile.extend({
      commit_message: text(10_000).trim().optional(),
      pull_request_branch_name: text(255).optional().describe('A new branch to propose from. When absent, it commits'),
      transform_url: name(2000).optional().describe("In place of the database's transform"),
      skip_transform: z.boolean().optional().describe("Leave out the database's transform"),
    }),
    ...accepted,
  }),
};
