import { adminRoutes, credentialRoutes, userRoutes } from './accounts.ts';
import { dataRoutes, downloadRoutes, workspaceRoutes } from './data.ts';
import { accessRoutes, databaseRoutes } from './databases.ts';
import { diffRoutes } from './diffs.ts';
import { historyRoutes, releaseRoutes } from './history.ts';
import { instanceRoutes } from './instance.ts';
import { issueRoutes } from './issues.ts';
import { operationRoutes } from './operations.ts';
import { organizationRoutes, teamRoutes } from './organizations.ts';
import { mergeRoutes, pullRoutes, reviewRoutes } from './pulls.ts';

/** Every route, under its OpenAPI tag and operation id. */
export const routesByTag = {
  Instance: instanceRoutes,
  Users: userRoutes,
  Credentials: credentialRoutes,
  Administration: adminRoutes,
  Organizations: organizationRoutes,
  Teams: teamRoutes,
  Databases: databaseRoutes,
  Access: accessRoutes,
  History: historyRoutes,
  Releases: releaseRoutes,
  Data: dataRoutes,
  Downloads: downloadRoutes,
  Workspaces: workspaceRoutes,
  Diffs: diffRoutes,
  'Pull requests': pullRoutes,
  Reviews: reviewRoutes,
  Merging: mergeRoutes,
  Issues: issueRoutes,
  Operations: operationRoutes,
};

type Intersection<Union> = (Union extends unknown ? (all: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

export type Routes = Intersection<(typeof routesByTag)[keyof typeof routesByTag]>;
