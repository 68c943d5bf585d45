'use client';

import { type ReactNode, useState } from 'react';
import { Segmented } from '@/ui/segmented';
import { THEME_COOKIE, type Theme } from './theme';

const options = [
  { value: 'system', label: 'System' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
] as const;

export function ThemeSwitch({ initial }: { readonly initial: Theme }): ReactNode {
  const [theme, setTheme] = useState(initial);
  function choose(chosen: Theme): void {
    setTheme(chosen);
    document.documentElement.dataset.theme = chosen;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is withheld from plain HTTP
    document.cookie = `${THEME_COOKIE}=${chosen}; path=/; max-age=31536000; samesite=lax`;
  }
  return <Segmented label="Colour theme" options={options} value={theme} onChange={choose} />;
}
