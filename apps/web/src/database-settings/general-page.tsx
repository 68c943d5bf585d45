'use client';

import { CloudDownload, Lock, Settings, ShieldCheck, Upload, UsersRound, Webhook } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignedIn } from '@/account/session';
import { call } from '@/api/client';
import type { Visibility } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { RefField } from '@/database/ref-picker';
import { VisibilityField } from '@/databases/database-fields';
import { databasePath } from '@/shell/paths';
import { DangerZone } from '@/ui/danger-zone';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Section } from '@/ui/section';
import { SideLayout } from '@/ui/side-layout';
import { Empty } from '@/ui/states';

export function DatabaseSettingsLayout({ children }: { readonly children: ReactNode }): ReactNode {
  const { path, role } = useDatabase();
  const pages = [
    { label: 'General', icon: Settings, href: path('settings') },
    { label: 'Collaborators', icon: UsersRound, href: path('settings', 'collaborators') },
    { label: 'Branch protection', icon: ShieldCheck, href: path('settings', 'branch-protections') },
    { label: 'Webhooks', icon: Webhook, href: path('webhooks') },
    { label: 'Mirror', icon: CloudDownload, href: path('settings', 'mirror') },
    { label: 'Upload transform', icon: Upload, href: path('settings', 'transform') },
  ];
  return (
    <SignedIn>
      {role === 'admin' ? (
        <SideLayout title="Database settings" pages={pages}>
          {children}
        </SideLayout>
      ) : (
        <Empty icon={Lock} title="Settings need the admin role">
          Ask this database’s owner for it.
        </Empty>
      )}
    </SignedIn>
  );
}

export function GeneralPage(): ReactNode {
  const database = useDatabase();
  const { at, owner, name } = database;
  const router = useRouter();
  async function save({ text, checked }: FormValues): Promise<void> {
    const changes = {
      name: text('name'),
      description: text('description'),
      default_branch: text('branch') || undefined,
      delete_branch_after_merge: checked('tidy'),
    };
    if (changes.name === name) await change('updateDatabase', at, changes);
    else router.replace(databasePath((await call('updateDatabase', at, changes)).data, 'settings'));
  }
  return (
    <>
      <Section title="General">
        <Form submit="Save settings" success="Saved" onSubmit={save}>
          <TextField
            label="Name"
            name="name"
            defaultValue={name}
            hint="Renaming changes the remote URL of every clone."
            maxLength={64}
            required
          />
          <TextField label="Description" name="description" defaultValue={database.description} maxLength={500} />
          {database.default_branch && <RefField branchesOnly label="Default branch" name="branch" />}
          <Choice
            name="tidy"
            label="Delete branches after merging"
            hint="The merge form starts with this choice."
            defaultChecked={database.delete_branch_after_merge}
          />
        </Form>
      </Section>
      <Section title="Visibility">
        <Form
          submit="Change visibility"
          success="Changed"
          onSubmit={({ text }) => change('updateDatabase', at, { visibility: text('visibility') as Visibility })}
        >
          <VisibilityField initial={database.visibility} />
        </Form>
      </Section>
      {database.default_branch && <WholeRowTables />}
      <DangerZone
        noun="database"
        name={`${owner}/${name}`}
        onDelete={() => call('deleteDatabase', at).then(() => location.assign('/profile'))}
      >
        Its data, history, pull requests and issues are lost for good. Forks stay.
      </DangerZone>
    </>
  );
}

function WholeRowTables(): ReactNode {
  const { at, whole_row_tables: chosen } = useDatabase();
  const tables = useApi('getContents', at).answer?.data.tables ?? [];
  // A chosen table may exist only on another branch, and saving must not drop it.
  const names = [...new Set([...tables.map(({ name }) => name), ...chosen])].sort();
  return (
    names.length > 0 && (
      <Section
        title="Whole-row conflicts"
        about="Changes to different cells of one row usually merge. In the tables chosen here they conflict, so that someone checks the combined row."
      >
        <Form
          submit="Save tables"
          success="Saved"
          onSubmit={({ all }) => change('updateDatabase', at, { whole_row_tables: all('tables') })}
        >
          <div className="stack tight">
            {names.map((name) => (
              <Choice key={name} name="tables" value={name} label={name} defaultChecked={chosen.includes(name)} />
            ))}
          </div>
        </Form>
      </Section>
    )
  );
}
