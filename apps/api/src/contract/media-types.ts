import type { ExportOptions } from '@rowhouse/platform';

/** The content type of a download in each format. */
export const MEDIA_TYPES: Record<ExportOptions['format'] | 'sql', string> = {
  csv: 'text/csv; charset=utf-8',
  tsv: 'text/tab-separated-values; charset=utf-8',
  psv: 'text/plain; charset=utf-8',
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  parquet: 'application/vnd.apache.parquet',
  sql: 'application/sql',
};

/** What a download may be, as the OpenAPI document lists it. */
export const DOWNLOAD_TYPES = [...Object.values(MEDIA_TYPES).map((type) => type.split(';')[0]), 'application/zip'];
