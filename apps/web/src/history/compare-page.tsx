'use client';

import { ArrowRight, Table2 } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefPicker } from '@/database/ref-picker';
import { DiffView } from '@/diff/diff-view';
import { useRoutePart } from '@/shell/use-route-part';
import { shortHash, splitMessage } from '@/text/format';
import { LinkButton } from '@/ui/button';
import { CopyButton } from '@/ui/copy';
import { Authorship, CommitLink } from './commit-item';
import { parseRange, type Range } from './compare-range';

export function ComparePage(): ReactNode {
  const range = parseRange(useRoutePart('range'));
  return (
    <div className="page wide stack">
      {range.from ? <TwoRefs {...range} from={range.from} /> : <OneCommit at={range.to} />}
    </div>
  );
}

function TwoRefs(range: Range & { readonly from: string }): ReactNode {
  const { path } = useDatabase();
  const router = useRouter();
  const compare = (from: string, to: string): void =>
    router.push(path('compare', `${from}${range.three_dot ? '...' : '..'}${to}`));
  return (
    <>
      <div className="row wrap section-title">
        <h1 className="grow">Compare</h1>
        <RefPicker caption="From" value={range.from} onPick={(from) => compare(from, range.to)} />
        <ArrowRight className="muted" />
        <RefPicker caption="To" value={range.to} onPick={(to) => compare(range.from, to)} />
      </div>
      <DiffView source={range} />
    </>
  );
}

function OneCommit({ at: ref }: { readonly at: string }): ReactNode {
  const { at, path } = useDatabase();
  const commit = useApi('getCommit', { ...at, ref });
  return (
    <Loaded resource={commit}>
      {({ data }) => {
        const { subject, body } = splitMessage(data.message);
        return (
          <>
            <div className="stack tight section-title">
              <div className="row top">
                <h1 className="grow">{subject || shortHash(data.sha)}</h1>
                <LinkButton icon={Table2} href={path('data', data.sha)}>
                  Browse data
                </LinkButton>
              </div>
              {body && <p className="prose muted">{body}</p>}
              <div className="meta">
                <Authorship commit={data} />·
                <span>
                  commit <code className="plain">{shortHash(data.sha)}</code>
                </span>
                <CopyButton text={data.sha} label="Copy commit hash" />
                {data.parents.length > 0 && <span>{data.parents.length > 1 ? 'parents' : 'parent'}</span>}
                {data.parents.map((parent) => (
                  <CommitLink key={parent} sha={parent} />
                ))}
              </div>
            </div>
            <DiffView source={{ to: data.sha }} />
          </>
        );
      }}
    </Loaded>
  );
}
