import {
  accessRequestsFor,
  accessRequestsOn,
  answerAccessRequest,
  type DetailedAccessRequest,
  type Platform,
  RateLimit,
  requestWriteAccess,
  withdrawAccessRequest,
} from '@rowhouse/platform';
import { accessRequestRoutes } from '../contract/access-requests.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

function present({ database, user, ...request }: DetailedAccessRequest): Data<'listAccessRequests'> {
  return { ...request, database: { owner: database.owner.name, name: database.name }, username: user.name };
}

@Serves(accessRequestRoutes)
export class AccessRequestsController {
  /** Each one sends mail. */
  private readonly asked = new RateLimit('requests for access', 20, 3_600_000);

  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getOwnAccessRequest({ actor, access }: Call<'getOwnAccessRequest'>): Reply<'getOwnAccessRequest'> {
    const where = { databaseId: access.database.id, userId: actor.id };
    return { data: { waiting: (await this.platform.prisma.accessRequest.count({ where })) > 0 } };
  }

  requestAccess({ actor, access, body }: Call<'requestAccess'>): Reply<'requestAccess'> {
    this.asked.take(String(actor.id));
    return requestWriteAccess(this.platform, access, body.message);
  }

  withdrawAccessRequest({ access }: Call<'withdrawAccessRequest'>): Reply<'withdrawAccessRequest'> {
    return withdrawAccessRequest(this.platform.prisma, access);
  }

  async listAccessRequests({ access }: Call<'listAccessRequests'>): Reply<'listAccessRequests'> {
    return { data: (await accessRequestsOn(this.platform.prisma, access)).map(present) };
  }

  answerAccessRequest({ access, params, body }: Call<'answerAccessRequest'>): Reply<'answerAccessRequest'> {
    return answerAccessRequest(this.platform, access, params.name, body.grant);
  }

  async listWaitingAccessRequests({ actor }: Call<'listWaitingAccessRequests'>): Reply<'listWaitingAccessRequests'> {
    return { data: (await accessRequestsFor(this.platform.prisma, actor)).map(present) };
  }
}
