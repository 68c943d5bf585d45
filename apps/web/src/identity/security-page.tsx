'use client';

import type { ReactNode } from 'react';
import { PasswordPage } from '@/settings/account-pages';
import { TwoFactorSection } from './two-factor-section';

export function SecurityPage(): ReactNode {
  return (
    <>
      <PasswordPage />
      <TwoFactorSection />
    </>
  );
}
