'use client';

import { GitBranch, GitPullRequest, ShieldCheck, Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import { change, useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefField } from '@/database/ref-picker';
import { withQuery } from '@/shell/paths';
import { shortHash, splitMessage } from '@/text/format';
import { AddressSearch, useSearchText } from '@/ui/address-search';
import { Badge } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import { Link } from '@/ui/link';
import { RemoveButton } from '@/ui/remove-button';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { CommitLink } from './commit-item';
import { RefsFrame } from './refs-frame';

export function BranchesPage(): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const branches = useList('listBranches', { ...at, q: useSearchText() });
  return (
    <RefsFrame title="Branches">
      <div className="row">
        <AddressSearch label="Find a branch" />
        {canWrite && (
          <DialogButton
            variant="primary"
            label="New branch"
            submit="Create branch"
            onSubmit={({ text }) => change('createBranch', at, { name: text('name'), from: { ref: text('from') } })}
          >
            <TextField label="Name" name="name" autoComplete="off" required />
            <RefField label="From" name="from" />
          </DialogButton>
        )}
      </div>
      <div className="card">
        <LoadedList resource={branches} empty={<Empty icon={GitBranch} title="No branch matches" />}>
          {({ name, head, ...branch }) => (
            <li key={name}>
              <div className="grow">
                <div className="row wrap">
                  <Link className="list-title" href={path('data', name)}>
                    {name}
                  </Link>
                  {branch.is_default && <Badge label="Default" tone="info" />}
                  {branch.protected && <Badge label="Protected" icon={ShieldCheck} />}
                </div>
                <div className="meta truncate">
                  <CommitLink sha={head.sha} />
                  <span className="truncate">{splitMessage(head.message).subject}</span>
                  <span className="wide-only">
                    · {head.author_name}, <Time value={head.date} />
                  </span>
                </div>
              </div>
              {!branch.is_default && (
                <>
                  <LinkButton compact icon={GitPullRequest} href={withQuery(path('pulls', 'new'), { head: name })}>
                    Compare
                  </LinkButton>
                  {canWrite && (
                    <RemoveButton
                      label={`Delete branch ${name}`}
                      onRemove={() => change('deleteBranch', { ...at, branch: name })}
                    >
                      It is at commit <code>{shortHash(head.sha)}</code>. Commits that no other branch or tag holds will
                      be lost.
                    </RemoveButton>
                  )}
                </>
              )}
            </li>
          )}
        </LoadedList>
      </div>
    </RefsFrame>
  );
}

export function TagsPage(): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const q = useSearchText();
  const tags = useList('listTags', { ...at, q });
  return (
    <RefsFrame title="Tags">
      <div className="row">
        <AddressSearch label="Find a tag" />
        {canWrite && (
          <DialogButton
            variant="primary"
            label="New tag"
            submit="Create tag"
            onSubmit={({ text }) =>
              change('createTag', at, { name: text('name'), message: text('message'), from: { ref: text('from') } })
            }
          >
            <TextField label="Name" name="name" placeholder="v1.0" autoComplete="off" required />
            <TextField label="Message" name="message" placeholder="Optional" />
            <RefField label="At" name="from" />
          </DialogButton>
        )}
      </div>
      <div className="card">
        <LoadedList
          resource={tags}
          empty={
            <Empty icon={Tag} title={q ? 'No tag matches' : 'No tags yet'}>
              A tag gives one version of the data a lasting name.
            </Empty>
          }
        >
          {(tag) => (
            <li key={tag.name}>
              <div className="grow">
                <Link className="list-title" href={path('data', tag.name)}>
                  {tag.name}
                </Link>
                <div className="meta truncate">
                  <CommitLink sha={tag.commit_sha} />
                  <span className="truncate">{tag.message}</span>
                  <span className="wide-only">
                    · {tag.tagger}, <Time value={tag.tagged_at} />
                  </span>
                </div>
              </div>
              {canWrite && (
                <RemoveButton
                  label={`Delete tag ${tag.name}`}
                  onRemove={() => change('deleteTag', { ...at, tag: tag.name })}
                >
                  Clones that have fetched it keep their copy.
                </RemoveButton>
              )}
            </li>
          )}
        </LoadedList>
      </div>
    </RefsFrame>
  );
}
