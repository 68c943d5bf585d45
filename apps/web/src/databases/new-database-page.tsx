'use client';

import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignedIn } from '@/account/session';
import { call } from '@/api/client';
import type { Visibility } from '@/api/generated/schema';
import { databasePath } from '@/shell/paths';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { NameFields, VisibilityField } from './database-fields';

export function NewDatabasePage(): ReactNode {
  const router = useRouter();
  async function create({ text, checked }: FormValues): Promise<void> {
    const { data } = await call(
      'createDatabase',
      {},
      {
        owner: text('owner'),
        name: text('name'),
        description: text('description'),
        visibility: text('visibility') as Visibility,
        initialize: checked('initialize'),
      },
    );
    router.push(databasePath(data));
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
            name="initialize"
            label="Start with a first commit"
            hint="To work in the browser. Leave this off to push a database that you already have."
          />
        </Form>
      </SignedIn>
    </div>
  );
}
