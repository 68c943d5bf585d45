'use client';

import type { ReactNode } from 'react';
import { useUser } from '@/account/session';
import { PasswordPage } from '@/settings/account-pages';
import { LinksSection } from '@/sign-on/links-section';
import { Section } from '@/ui/section';
import { useHasPassword } from './proof-fields';
import { TwoFactorSection } from './two-factor-section';

export function SecurityPage(): ReactNode {
  const typesPassword = useHasPassword();
  return (
    <>
      <LinksSection />
      {useUser().has_password ? (
        <PasswordPage />
      ) : (
        <Section title="Password">
          <p className="muted">
            Your identity provider keeps it, so change it there.
            {!typesPassword && ' Give dolt and scripts a credential or a token.'}
          </p>
        </Section>
      )}
      {typesPassword && <TwoFactorSection />}
    </>
  );
}
