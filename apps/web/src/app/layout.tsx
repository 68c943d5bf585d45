import type { Metadata } from 'next';
import { cookies } from 'next/headers';
import type { ReactNode } from 'react';
import '@/styles/index.css';
import '@/shell/shell.css';
import { SessionProvider } from '@/account/session';
import { urlOf } from '@/api/client';
import { parseTheme, THEME_COOKIE } from '@/shell/theme';
import { ThemeSwitch } from '@/shell/theme-switch';
import { TopBar } from '@/shell/top-bar';

export const metadata: Metadata = {
  title: { default: 'Rowhouse', template: '%s · Rowhouse' },
  description: 'SQL databases with branches, history and pull requests on their rows',
};

export default async function RootLayout({ children }: { readonly children: ReactNode }): Promise<ReactNode> {
  const theme = parseTheme((await cookies()).get(THEME_COOKIE)?.value);
  return (
    <html lang="en" data-theme={theme}>
      <head>
        <link rel="stylesheet" href={urlOf('getStyleSheet', {})} />
      </head>
      <body>
        <SessionProvider>
          <TopBar />
          <main id="content" tabIndex={-1}>
            {children}
          </main>
          <footer className="site-footer">
            <span>Rowhouse</span>
            <a href={urlOf('getOpenApi', {})}>OpenAPI document</a>
            <div className="push">
              <ThemeSwitch initial={theme} />
            </div>
          </footer>
        </SessionProvider>
      </body>
    </html>
  );
}
