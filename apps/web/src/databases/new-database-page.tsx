'use client';

import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { SignedIn } from '@/account/session';
import { call } from '@/api/client';
import type { Visibility } from '@/api/generated/schema';
import { MirrorFields, mirrorSourceIn } from '@/mirrors/mirror-fields';
import { databasePath } from '@/shell/paths';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { NameFields, VisibilityField } from './database-fields';

export function NewDatabasePage(): ReactNode {
  const router = useRouter();
  const [isMirror, setIsMirror] = useState(false);
  async function create(values: FormValues): Promise<void> {
    const { text, checked } = values;
    const { data } = await call(
      'createDatabase',
      {},
      {
        owner: text('owner'),
        name: text('name'),
        description: text('description'),
        visibility: text('visibility') as Visibility,
        initialize: checked('initialize'),
        mirror: isMirror ? mirrorSourceIn(values) : undefined,
      },
    );
    router.push(isMirror ? databasePath(data, 'settings', 'mirror') : databasePath(data));
  }
  return (
    <div className="page narrow stack">
      <div className="stack tight section-title">
        <h1>New database</h1>
        <p className="muted">A database holds tables, and every version of them.</p>
      </div>
      <SignedIn>
        <Form submit="Create database" onSubmit={create}>
          <NameFields />
          <TextField label="Description" name="description" placeholder="Optional" maxLength={500} />
          <VisibilityField initial="private" />
          <Choice
            label="Mirror a Dolt remote"
            hint="To copy a database from another host, with its history."
            checked={isMirror}
            onChange={(event) => setIsMirror(event.target.checked)}
          />
          {isMirror ? (
            <MirrorFields />
          ) : (
            <Choice
              name="initialize"
              label="Start with a first commit"
              hint="To work in the browser. Leave this off to push a database that you already have."
            />
          )}
        </Form>
      </SignedIn>
    </div>
  );
}
