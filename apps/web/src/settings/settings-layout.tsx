'use client';

import {
  Activity,
  AtSign,
  Blocks,
  Building2,
  Fingerprint,
  KeyRound,
  Mail,
  ScrollText,
  Send,
  ShieldCheck,
  Ticket,
  UserRound,
  UsersRound,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { SignedIn, useSession } from '@/account/session';
import { SideLayout } from '@/ui/side-layout';

const personal = [
  { label: 'Profile', icon: UserRound, href: '/settings/profile' },
  { label: 'Email', icon: Mail, href: '/settings/email' },
  { label: 'Security', icon: ShieldCheck, href: '/settings/security' },
  { label: 'Credentials', icon: KeyRound, href: '/settings/credentials' },
  { label: 'Tokens', icon: Ticket, href: '/settings/tokens' },
  { label: 'Apps', icon: Blocks, href: '/settings/apps' },
  { label: 'Organizations', icon: Building2, href: '/settings/organizations' },
];

const administrative = [
  { label: 'Status', icon: Activity, href: '/settings/status', heading: 'Administration' },
  { label: 'All users', icon: UsersRound, href: '/settings/users' },
  { label: 'Sign-up rules', icon: AtSign, href: '/settings/sign-up' },
  { label: 'Single sign-on', icon: Fingerprint, href: '/settings/sign-on' },
  { label: 'Outgoing mail', icon: Send, href: '/settings/mail' },
  { label: 'Audit log', icon: ScrollText, href: '/settings/audit-log' },
];

export function SettingsLayout({ children }: { readonly children: ReactNode }): ReactNode {
  const pages = useSession().user?.is_admin ? [...personal, ...administrative] : personal;
  return (
    <SignedIn>
      <SideLayout title="Settings" pages={pages}>
        {children}
      </SideLayout>
    </SignedIn>
  );
}
