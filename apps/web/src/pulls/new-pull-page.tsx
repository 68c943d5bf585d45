'use client';

import { ArrowLeft, GitCompareArrows } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useSession, useSignInPath } from '@/account/session';
import { call } from '@/api/client';
import type { Comparison, DatabaseName } from '@/api/generated/schema';
import { useApi, useList } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefPicker } from '@/database/ref-picker';
import { DiffView } from '@/diff/diff-view';
import { CommitItem } from '@/history/commit-item';
import { databasePath, withQuery } from '@/shell/paths';
import { plural, splitMessage } from '@/text/format';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { MarkdownField } from '@/ui/markdown-field';
import { Empty, Notice } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { ConflictList } from './conflict-list';

interface Proposal {
  readonly base: string;
  readonly head: string;
  /** The fork or parent that holds the head, if it is not this database. */
  readonly source: DatabaseName | undefined;
}

const fullName = ({ owner, name }: DatabaseName): string => `${owner}/${name}`;

export function NewPullPage(): ReactNode {
  const database = useDatabase();
  const { at, parent } = database;
  const [query, changeQuery] = useAddressQuery();
  const [owner, name] = query.get('from')?.split('/') ?? [];
  const source = name ? { owner, name } : undefined;
  const [base, head] = [query.get('base') ?? database.default_branch ?? '', query.get('head') ?? ''];
  const forks = useList('listForks', at).answer?.data ?? [];
  const sources = [...new Set([...(parent ? [parent] : []), ...forks, ...(source ? [source] : [])].map(fullName))];
  const comparison = useApi('compare', head ? { ...at, base, head, head_database: source && fullName(source) } : null);
  const choose = (changes: Record<string, string | null>): void =>
    changeQuery({ ...changes, tableName: null, kind: null, column: null }, 'replace');

  return (
    <div className="page wide stack">
      <h1>New pull request</h1>
      <div className="card">
        <div className="card-header">
          <RefPicker branchesOnly caption="Into" value={base} onPick={(branch) => choose({ base: branch })} />
          <ArrowLeft className="muted" />
          {sources.length > 0 && (
            <select
              className="input fit"
              aria-label="From database"
              value={source ? fullName(source) : ''}
              onChange={(event) => choose({ from: event.target.value, head: null })}
            >
              <option value="">{fullName(database)}</option>
              {sources.map((other) => (
                <option key={other}>{other}</option>
              ))}
            </select>
          )}
          <RefPicker
            branchesOnly
            caption="From"
            value={head}
            at={source && { owner, database: name }}
            onPick={(branch) => choose({ head: branch })}
          />
          {parent && !source && (
            <Link
              className="push small"
              href={withQuery(databasePath(parent, 'pulls', 'new'), { from: fullName(database), head })}
            >
              Propose to {fullName(parent)} instead
            </Link>
          )}
        </div>
      </div>
      {head ? (
        <Loaded resource={comparison}>
          {({ data }) => <Preview key={`${base} ${head}`} comparison={data} base={base} head={head} source={source} />}
        </Loaded>
      ) : (
        <Empty icon={GitCompareArrows} title="Choose the branch that holds your changes">
          You will see what it changes before you open the pull request.
        </Empty>
      )}
    </div>
  );
}

function Preview({ comparison, ...proposal }: Proposal & { readonly comparison: Comparison }): ReactNode {
  const { path } = useDatabase();
  const { base, head, source } = proposal;
  const { commits, ahead_by, open_pull_number: existing } = comparison;
  if (ahead_by === 0)
    return (
      <Empty icon={GitCompareArrows} title="There is nothing to propose">
        {base} already has every commit of {head}. Choose another branch.
      </Empty>
    );
  return (
    <>
      <Notice tone={comparison.mergeable ? 'good' : 'warning'}>
        <p>
          {comparison.conflicts.length
            ? 'These branches conflict. You can still open the pull request, and resolve them there.'
            : comparison.message}
        </p>
        <ConflictList conflicts={comparison.conflicts} />
      </Notice>
      <div className="halves">
        {existing ? (
          <Notice tone="info">
            <p>
              <Link href={path('pulls', existing)}>Pull request #{existing}</Link> already proposes this.
            </p>
          </Notice>
        ) : (
          <ProposalForm {...proposal} comparison={comparison} />
        )}
        <section className="card">
          <div className="card-header">
            <h2>{plural(ahead_by, 'commit')}</h2>
          </div>
          <ol className="list bounded">
            {commits.map((commit) => (
              <CommitItem
                key={commit.sha}
                commit={commit}
                href={source && databasePath(source, 'compare', commit.sha)}
              />
            ))}
          </ol>
        </section>
      </div>
      {comparison.merge_base_sha && (
        <DiffView
          source={{
            from: comparison.merge_base_sha,
            to: comparison.head_commit_sha,
            head_database: source && fullName(source),
          }}
        />
      )}
    </>
  );
}

function ProposalForm({
  base,
  head,
  source,
  comparison: { commits },
}: Proposal & { readonly comparison: Comparison }): ReactNode {
  const { at, path } = useDatabase();
  const router = useRouter();
  const signInPath = useSignInPath();
  const suggested = commits.length === 1 ? splitMessage(commits[0].message) : { subject: head, body: '' };
  async function open({ text, checked }: FormValues): Promise<void> {
    const { data } = await call('createPull', at, {
      title: text('title'),
      description: text('description'),
      draft: checked('draft'),
      from_branch: { branch_name: head, database: source },
      to_branch: { branch_name: base },
    });
    router.push(path('pulls', data.pull_number));
  }
  if (!useSession().user)
    return (
      <Notice tone="info">
        <p>
          <Link href={signInPath}>Sign in</Link> to open a pull request.
        </p>
      </Notice>
    );
  return (
    <Form submit="Create pull request" onSubmit={open} actions={<Choice name="draft" label="As a draft" />}>
      <TextField label="Title" name="title" defaultValue={suggested.subject.slice(0, 255)} maxLength={255} required />
      <MarkdownField label="Description" name="description" defaultValue={suggested.body} />
    </Form>
  );
}
