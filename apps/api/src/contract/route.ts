import type { z } from 'zod';

/**
 * Who may call a route. `read`, `write` and `admin` are roles on the database in the path, and `participant` is a
 * reader who is signed in. `member` and `owner` are roles in the organization in the path.
 */
export type Audience =
  | 'anyone'
  | 'user'
  | 'siteAdmin'
  | 'read'
  | 'participant'
  | 'write'
  | 'admin'
  | 'member'
  | 'owner';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface RouteShapes {
  readonly query?: z.ZodObject;
  readonly body?: z.ZodType;
  /** The media type of a body that is not JSON. The handler streams it from the request. */
  readonly consumes?: string;
  /** The JSON that is answered. With neither this nor `produces`, the status is 204. */
  readonly returns?: z.ZodType;
  /** The media type of an answer that is not JSON, or those that it may have. */
  readonly produces?: string | readonly string[];
  readonly status?: 201 | 202 | 303;
  /** Other sites call it, with a proof that the handler checks. The caller's cookie and `authorization` are ignored. */
  readonly ownProof?: boolean;
  /** The shape of an error, where it is not a `Problem`. */
  readonly failure?: z.ZodType;
}

export interface Route<Path extends string = string, Who extends Audience = Audience> extends RouteShapes {
  readonly method: Method;
  /** As in OpenAPI. A last parameter written `{name*}` may hold slashes. */
  readonly path: Path;
  readonly who: Who;
  readonly summary: string;
}

export const FORM = 'application/x-www-form-urlencoded';

const DATABASE = '/api/v2/databases/{owner}/{database}';

/** In `path`, `~` stands for a database's path in v2, and `^` for v2's base. */
export function route<const Path extends string, const Who extends Audience, Shapes extends RouteShapes = object>(
  method: Method,
  path: Path,
  who: Who,
  summary: string,
  shapes?: Shapes,
): Route<Path, Who> & Shapes {
  const full = path.replace(/^~/, DATABASE).replace(/^\^/, '/api/v2') as Path;
  return { method, path: full, who, summary, ...(shapes as Shapes) };
}

export function statusOf({ status, returns, produces }: Route): number {
  return status ?? (returns || produces ? 200 : 204);
}

export function routerPathOf({ path }: Route): string {
  return path.replace(/\{\w+\*\}/, '*').replace(/\{(\w+)\}/g, ':$1');
}

export function parametersOf({ path }: Route): string[] {
  return [...path.matchAll(/\{(\w+)\*?\}/g)].map(([, name]) => name);
}

/** Path parameters with these names are positive integers. */
export const NUMERIC_PARAMETERS = ['number', 'id'] as const;
