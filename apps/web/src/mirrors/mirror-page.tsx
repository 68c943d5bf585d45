'use client';

import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { JobItem } from '@/history/jobs-pages';
import { ActionButton } from '@/ui/action-button';
import { Form } from '@/ui/form';
import { Section } from '@/ui/section';
import { MirrorFields, mirrorSourceIn } from './mirror-fields';

export function MirrorPage(): ReactNode {
  const { at, branch_count } = useDatabase();
  // The layout shares this answer, so its tabs show the data as soon as that has arrived.
  useApi('getDatabase', at, { refreshInterval: branch_count === 0 ? 3000 : 0 });
  const mirror = useApi('getMirror', at, {
    refreshInterval: (latest) => (latest?.data?.last_update?.cancelable ? 1000 : 0),
  });
  const saved = mirror.answer?.data;
  return (
    <Section
      title="Mirror"
      about="Copies the branches and tags of a Dolt remote here, with their history. An update never drops a commit that was made here."
      action={
        saved && (
          <ActionButton
            compact
            icon={RefreshCw}
            disabled={saved.last_update?.cancelable}
            action={() => change('updateMirror', at)}
          >
            Update now
          </ActionButton>
        )
      }
    >
      {saved?.last_update && (
        <ul className="card list" aria-label="Last update">
          <JobItem job={saved.last_update} />
        </ul>
      )}
      <Loaded resource={mirror}>
        {() => (
          <Form
            submit={saved ? 'Save and update' : 'Start mirroring'}
            onSubmit={(values) => change('putMirror', at, mirrorSourceIn(values))}
            actions={
              saved && (
                <ActionButton variant="danger" action={() => change('deleteMirror', at)}>
                  Stop mirroring
                </ActionButton>
              )
            }
          >
            <MirrorFields key={`${saved?.url} ${saved?.has_credentials}`} saved={saved} />
          </Form>
        )}
      </Loaded>
    </Section>
  );
}
