import { CalendarDays, Link2, MapPin } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Profile } from '@/api/generated/schema';
import { formatDay } from '@/text/format';
import { Avatar } from '@/ui/avatar';

export function ProfileCard({ profile }: { readonly profile: Profile }): ReactNode {
  const { username, display_name, bio, location, website_url } = profile;
  return (
    <div className="row top profile-card">
      <Avatar name={username} size="large" />
      <div className="stack tight grow">
        <h1>
          {display_name || username} {display_name && <span className="muted">{username}</span>}
        </h1>
        {bio && <p className="prose">{bio}</p>}
        <div className="facts">
          {location && (
            <span>
              <MapPin />
              {location}
            </span>
          )}
          {website_url && (
            <a className="prose" href={website_url} rel="nofollow noreferrer">
              <Link2 />
              {website_url}
            </a>
          )}
          <span>
            <CalendarDays />
            {profile.kind === 'user' ? 'Joined' : 'Created'} {formatDay(new Date(profile.created_at))}
          </span>
        </div>
      </div>
    </div>
  );
}
