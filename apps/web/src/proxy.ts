import { type NextRequest, NextResponse } from 'next/server';

const EMBEDDED = /^\/repositories\/[^/]+\/[^/]+\/embed(\/|$)/;

/** Sends every page with a policy under which only our own scripts run, and nothing loads from another host. */
export function proxy(request: NextRequest): NextResponse {
  const nonce = btoa(crypto.randomUUID());
  const policy = [
    "default-src 'none'",
    `script-src 'self' 'nonce-${nonce}' 'strict-dynamic'`,
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "form-action 'self'",
    "base-uri 'none'",
    `frame-ancestors ${EMBEDDED.test(request.nextUrl.pathname) ? '*' : "'none'"}`,
  ].join('; ');

  // Next reads the nonce from the request's copy of the policy, and stamps it on the tags it writes.
  const headers = new Headers(request.headers);
  headers.set('content-security-policy', policy);
  const response = NextResponse.next({ request: { headers } });
  response.headers.set('content-security-policy', policy);
  response.headers.set('x-content-type-options', 'nosniff');
  response.headers.set('referrer-policy', 'same-origin');
  return response;
}

export const config = { matcher: '/((?!_next/static/).*)' };
