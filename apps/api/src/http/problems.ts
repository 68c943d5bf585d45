import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import { type ErrorCode, explainOutage, lostRace, PlatformError } from '@rowhouse/platform';

const STATUSES: Record<ErrorCode, number> = {
  VALIDATION_FAILED: 400,
  UNAUTHENTICATED: 401,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  CONFLICT: 409,
  UNPROCESSABLE: 422,
  OPERATION_FAILED: 422,
  RATE_LIMITED: 429,
  INTERNAL: 500,
  SERVICE_UNAVAILABLE: 503,
};

const REMEDIES: Partial<Record<number, string>> = {
  413: '. Send less at once, upload it as a file, or have an administrator raise ROWHOUSE_BODY_MB.',
  415: '. Send JSON, with the header `content-type: application/json`.',
};

export interface Problem {
  readonly status: number;
  readonly code: ErrorCode;
  readonly title: string;
  readonly detail: string;
}

export function problem(code: ErrorCode, detail: string, status: number = STATUSES[code]): Problem {
  return { status, code, title: STATUS_CODES[status] ?? 'Error', detail };
}

/** What the user is told of an error. A fault's own message is never shown, since it may hold paths or data. */
export function problemOf(error: unknown, requestId: string): Problem {
  if (error instanceof PlatformError) return problem(error.code, error.message);
  if (lostRace(error)) return problem('CONFLICT', 'Someone else changed this at the same moment. Try again.');
  const outage = explainOutage(error);
  if (outage) return problem(outage.code, outage.message);
  const status = error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number })?.statusCode;
  // Fastify's own refusals: malformed JSON, a body that is too large, an unknown media type.
  if (error instanceof Error && status && status >= 400 && status < 500) {
    const remedy = REMEDIES[status] ?? '';
    return problem(status === 404 ? 'NOT_FOUND' : 'VALIDATION_FAILED', error.message + remedy, status);
  }
  return problem('INTERNAL', `Rowhouse failed. An administrator can find request ${requestId} in its log.`);
}
