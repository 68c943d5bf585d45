import {
  type Access,
  type AuthoredWorkspace,
  createWorkspace,
  deleteWorkspace,
  type Platform,
  readWorkspace,
  requestWorkspaceCommit,
  requestWorkspaceWrite,
  undoInWorkspace,
} from '@rowhouse/platform';
import { workspaceRoutes } from '../contract/data.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { accepted } from '../operations/presenters.ts';

function presentWorkspace(workspace: AuthoredWorkspace): Data<'listWorkspaces'> {
  return {
    ...workspace,
    ref: `workspaces/${workspace.id}`,
    baseCommitSha: workspace.baseCommit,
    creator: workspace.author.name,
  };
}

@Serves(workspaceRoutes)
export class WorkspacesController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async createWorkspace({ access, body }: Call<'createWorkspace'>): Reply<'createWorkspace'> {
    return this.describe(access, await createWorkspace(this.platform, access, body.branch, body.commitSha));
  }

  async listWorkspaces({ actor, access }: Call<'listWorkspaces'>): Reply<'listWorkspaces'> {
    const workspaces = await this.platform.prisma.workspace.findMany({
      where: { databaseId: access.database.id, authorId: actor.id },
      include: { author: true },
      orderBy: { createdAt: 'desc' },
    });
    return { data: workspaces.map(presentWorkspace) };
  }

  getWorkspace({ access, params }: Call<'getWorkspace'>): Reply<'getWorkspace'> {
    return this.describe(access, params.workspace);
  }

  async writeWorkspace({ access, params: { workspace }, body }: Call<'writeWorkspace'>): Reply<'writeWorkspace'> {
    return accepted(
      await requestWorkspaceWrite(this.platform, access, { workspace, sql: body.q, dialect: body.dialect }),
    );
  }

  async undoWorkspace({ access, params }: Call<'undoWorkspace'>): Reply<'undoWorkspace'> {
    await undoInWorkspace(this.platform, access, params.workspace);
    return this.describe(access, params.workspace);
  }

  async commitWorkspace({ access, params: { workspace }, body }: Call<'commitWorkspace'>): Reply<'commitWorkspace'> {
    return accepted(await requestWorkspaceCommit(this.platform, access, { workspace, ...body }));
  }

  deleteWorkspace({ access, params }: Call<'deleteWorkspace'>): Reply<'deleteWorkspace'> {
    return deleteWorkspace(this.platform, access, params.workspace);
  }

  private async describe(access: Access, id: string): Reply<'getWorkspace'> {
    const workspace = await readWorkspace(this.platform, access, id);
    return { data: { ...presentWorkspace(workspace), headCommitSha: workspace.head, changes: workspace.changes } };
  }
}
