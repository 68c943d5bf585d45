import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import {
  type Actor,
  accessTo,
  memberRoleIn,
  organizationNamed,
  type Platform,
  PlatformError,
  RateLimit,
  requireRole,
  requireSignedIn,
  requireSiteAdmin,
} from '@rowhouse/platform';
import type { FastifyRequest } from 'fastify';
import type { Audience, Route } from '../contract/route.ts';
import { CLOSED_TO_APPS } from '../contract/routes.ts';
import type { Caller } from './call.ts';
import { InjectPlatform } from './platform.ts';
import { ROUTE } from './serves.ts';
import { refuseForgery, signInSecret } from './sign-in-cookie.ts';

declare module 'fastify' {
  interface FastifyRequest {
    caller?: Caller;
    contract?: Route;
  }
}

/** Authenticates every request, and holds it to its route's `who` before any input is looked at. */
@Injectable()
export class AccessGuard implements CanActivate {
  private readonly requests: RateLimit;

  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly reflector: Reflector,
  ) {
    this.requests = new RateLimit('requests', platform.config.limits.requestsPerMinute, 60_000);
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    request.contract = this.reflector.get<Route>(ROUTE, context.getHandler());
    const actor = request.contract.ownProof
      ? null
      : await this.authenticate(request).catch((error: unknown) => {
          // A wrong token costs a query too.
          this.requests.take(request.ip);
          throw error;
        });
    if (actor?.isApp && CLOSED_TO_APPS.has(request.contract))
      throw new PlatformError(
        'PERMISSION_DENIED',
        'An app may not see or change how you sign in. Use the settings pages.',
      );
    this.requests.take(actor ? `user ${actor.id}` : request.ip);
    request.caller = await this.admit(request.contract.who, actor, request.params as Record<string, string>);
    return true;
  }

  private async authenticate(request: FastifyRequest): Promise<Actor | null> {
    const { auth, config } = this.platform;
    if (request.headers.authorization) return auth.fromHeader(request.headers.authorization, request.ip);
    const secret = signInSecret(request);
    const actor = secret ? await auth.fromSignIn(secret) : null;
    refuseForgery(config, request, actor !== null);
    return actor;
  }

  private async admit(who: Audience, actor: Actor | null, params: Record<string, string>): Promise<Caller> {
    const { prisma } = this.platform;
    if (who !== 'anyone' && who !== 'read') requireSignedIn(actor);
    switch (who) {
      case 'anyone':
      case 'user':
        return { actor };
      case 'siteAdmin':
        return { actor: requireSiteAdmin(actor) };
      case 'read':
      case 'participant':
      case 'write':
      case 'admin': {
        const access = await accessTo(prisma, actor, params.owner, params.database);
        if (who === 'write' || who === 'admin') requireRole(access, who, 'do this');
        return { actor, access };
      }
      case 'member':
      case 'owner': {
        const organization = await organizationNamed(prisma, params.organization);
        const memberRole = await memberRoleIn(prisma, actor, organization);
        if (memberRole === 'owner' || memberRole === who) return { actor, organization, memberRole };
        throw new PlatformError('PERMISSION_DENIED', `Only ${who}s of ${organization.name} may do this.`);
      }
    }
  }
}
