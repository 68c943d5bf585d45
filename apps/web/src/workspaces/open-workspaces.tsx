import { PencilRuler } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { Link } from '@/ui/link';
import { Time } from '@/ui/time';

export function OpenWorkspaces(): ReactNode {
  const { at, path } = useDatabase();
  const workspaces = useApi('listWorkspaces', at).answer?.data ?? [];
  return (
    workspaces.length > 0 && (
      <section className="card">
        <div className="card-header">
          <h2>Your open workspaces</h2>
        </div>
        <ul className="list">
          {workspaces.map(({ id, branch, created_at }) => (
            <li key={id}>
              <PencilRuler className="muted" />
              <Link className="list-title" href={path('workspaces', id)}>
                Changes to {branch}
              </Link>
              <span className="muted small">
                started <Time value={created_at} />
              </span>
            </li>
          ))}
        </ul>
      </section>
    )
  );
}
