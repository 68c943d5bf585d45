import type { ReactNode } from 'react';
import type { Commit } from '@/api/generated/schema';
import { useDatabase } from '@/database/database-context';
import { shortHash, splitMessage } from '@/text/format';
import { Avatar } from '@/ui/avatar';
import { CopyButton } from '@/ui/copy';
import { Link } from '@/ui/link';
import { Time } from '@/ui/time';

interface CommitProps {
  readonly commit: Commit;
  /** Where its changes are shown, if not on the commit's own page. */
  readonly href?: string;
}

export function CommitLink({ sha, href }: { readonly sha: string; readonly href?: string }): ReactNode {
  const { path } = useDatabase();
  return (
    <Link className="mono" href={href ?? path('compare', sha)} title={sha}>
      {shortHash(sha)}
    </Link>
  );
}

export function Authorship({ commit }: CommitProps): ReactNode {
  return (
    <>
      <Avatar name={commit.author_name} />
      <span>
        <strong title={commit.author_email}>{commit.author_name}</strong> committed <Time value={commit.date} />
      </span>
    </>
  );
}

export function CommitSummary({ commit, href }: CommitProps): ReactNode {
  const { path } = useDatabase();
  return (
    <div className="grow">
      <div className="truncate">
        <Link className="list-title" href={href ?? path('compare', commit.sha)}>
          {splitMessage(commit.message).subject || shortHash(commit.sha)}
        </Link>
      </div>
      <div className="meta truncate">
        <Authorship commit={commit} />
      </div>
    </div>
  );
}

export function CommitItem({
  commit,
  href,
  lead,
  children,
}: CommitProps & { readonly lead?: ReactNode; readonly children?: ReactNode }): ReactNode {
  return (
    <li>
      {lead}
      <CommitSummary commit={commit} href={href} />
      <span className="row wide-only">
        <CommitLink sha={commit.sha} href={href} />
        <CopyButton text={commit.sha} label="Copy commit hash" />
      </span>
      {children}
    </li>
  );
}
