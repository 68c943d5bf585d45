'use client';

import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { DatabaseList } from '@/databases/database-list';
import { useRoutePart } from '@/shell/use-route-part';
import { ProfileCard } from './profile-card';

export function UserPage(): ReactNode {
  const profile = useApi('getProfile', { name: useRoutePart('name') });
  // Links to an owner need not know which kind it is.
  if (profile.answer?.data.kind === 'organization') redirect(`/organizations/${profile.answer.data.username}`);
  return (
    <div className="page medium stack loose">
      <Loaded resource={profile}>
        {({ data }) => (
          <>
            <ProfileCard profile={data} />
            <DatabaseList filter={{ owner: data.username }} empty={`${data.username} has none that you can see.`} />
          </>
        )}
      </Loaded>
    </div>
  );
}
