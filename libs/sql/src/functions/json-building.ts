import { JSON_TYPE, Json, type JsonNode, LOB_BYTES, type SqlType, TRUTH } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
export function nullMemberName(): SqlError {
  return new SqlError(3158, 'JSON documents may not contain NULL member names.');
}
