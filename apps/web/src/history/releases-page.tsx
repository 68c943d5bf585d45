'use client';

import { Download, Package, Pencil, Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import { UserLink } from '@/account/user-link';
import { urlOf } from '@/api/client';
import type { Release } from '@/api/generated/schema';
import { change, useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefField } from '@/database/ref-picker';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Markdown } from '@/ui/markdown';
import { MarkdownField } from '@/ui/markdown-field';
import { RemoveButton } from '@/ui/remove-button';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { RefsFrame } from './refs-frame';

const wording = ({ text }: FormValues): Pick<Release, 'title' | 'description'> => ({
  title: text('title'),
  description: text('description'),
});

function WordingFields({ release }: { readonly release?: Release }): ReactNode {
  return (
    <>
      <TextField label="Title" name="title" defaultValue={release?.title} required />
      <MarkdownField label="Notes" name="description" defaultValue={release?.description} />
    </>
  );
}

export function ReleasesPage(): ReactNode {
  const { at, canWrite } = useDatabase();
  const releases = useList('listReleases', at);
  const publish = (values: FormValues): unknown =>
    change('createRelease', at, {
      ...wording(values),
      tag: values.text('tag'),
      commit_sha: values.text('from'),
      create_tag_if_not_exists: true,
    });
  return (
    <RefsFrame title="Releases">
      {canWrite && (
        <div className="push">
          <DialogButton variant="primary" label="New release" submit="Publish release" onSubmit={publish}>
            <TextField
              label="Tag"
              name="tag"
              placeholder="v1.0"
              hint="A new tag is made at the ref below. To use one that exists, choose it there too."
              required
            />
            <RefField label="At" name="from" />
            <WordingFields />
          </DialogButton>
        </div>
      )}
      <div className="card">
        <LoadedList
          resource={releases}
          empty={
            <Empty icon={Package} title="No releases yet">
              A release is a tag with notes, for people who use the data.
            </Empty>
          }
        >
          {(release) => <ReleaseItem key={release.tag} release={release} />}
        </LoadedList>
      </div>
    </RefsFrame>
  );
}

function ReleaseItem({ release }: { readonly release: Release }): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const here = { ...at, tag: release.tag };
  return (
    <li>
      <article className="stack tight grow roomy">
        <div className="row">
          <h2 className="grow">{release.title}</h2>
          {canWrite && (
            <>
              <DialogButton
                iconOnly
                icon={Pencil}
                label={`Edit release ${release.tag}`}
                submit="Save"
                onSubmit={(values) => change('updateRelease', here, wording(values))}
              >
                <WordingFields release={release} />
              </DialogButton>
              <RemoveButton label={`Delete release ${release.tag}`} onRemove={() => change('deleteRelease', here)}>
                Its tag and data stay.
              </RemoveButton>
            </>
          )}
        </div>
        <div className="facts">
          <span>
            <UserLink name={release.creator} /> released this <Time value={release.created_at} />
          </span>
          <Link href={path('data', release.tag)}>
            <Tag />
            {release.tag}
          </Link>
          <a download href={urlOf('downloadCsv', { ...at, path: release.commit_sha })}>
            <Download />
            CSV files
          </a>
        </div>
        <Markdown text={release.description} />
      </article>
    </li>
  );
}
