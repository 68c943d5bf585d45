'use client';

import { Database, Settings, UserRound, UsersRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '@/api/client';
import type { Organization } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { DatabaseList } from '@/databases/database-list';
import { ProfileForm } from '@/settings/profile-form';
import { useRoutePart } from '@/shell/use-route-part';
import { DangerZone } from '@/ui/danger-zone';
import { Tabs } from '@/ui/navigation';
import { NotFound } from '@/ui/states';
import { Members, Teams } from './membership';
import { ProfileCard } from './profile-card';

export function OrganizationPage(): ReactNode {
  const organization = useApi('getOrganization', { organization: useRoutePart('name') });
  return (
    <div className="page medium stack">
      <Loaded resource={organization}>{({ data }) => <OrganizationView organization={data} />}</Loaded>
    </div>
  );
}

function OrganizationView({ organization }: { readonly organization: Organization }): ReactNode {
  const { username: name, role } = organization;
  const section = useRoutePart('section');
  const group = { organization: name, manages: role === 'owner' };
  const tabs = [
    {
      label: 'Databases',
      icon: Database,
      section: '',
      allowed: true,
      page: <DatabaseList filter={{ owner: name }} empty={`${name} has none that you can see.`} />,
    },
    { label: 'People', icon: UserRound, section: 'people', allowed: !!role, page: <Members {...group} /> },
    { label: 'Teams', icon: UsersRound, section: 'teams', allowed: !!role, page: <Teams {...group} /> },
    {
      label: 'Settings',
      icon: Settings,
      section: 'settings',
      allowed: group.manages,
      page: <OrganizationSettings organization={organization} />,
    },
  ].filter(({ allowed }) => allowed);
  return (
    <>
      <ProfileCard profile={organization} />
      <Tabs
        label="Organization"
        tabs={tabs.map((tab) => ({
          ...tab,
          href: `/organizations/${name}${tab.section && `/${tab.section}`}`,
          current: tab.section === section,
        }))}
      />
      {tabs.find((tab) => tab.section === section)?.page ?? (
        <NotFound>There is no such page, or your role in {name} does not reach it.</NotFound>
      )}
    </>
  );
}

function OrganizationSettings({ organization }: { readonly organization: Organization }): ReactNode {
  const here = { organization: organization.username };
  return (
    <div className="stack loose">
      <ProfileForm profile={organization} onSave={(changes) => change('updateOrganization', here, changes)} />
      <DangerZone
        noun="organization"
        name={organization.username}
        onDelete={() => call('deleteOrganization', here).then(() => location.assign('/settings/organizations'))}
      >
        Its teams go with it. Delete its databases first.
      </DangerZone>
    </div>
  );
}
