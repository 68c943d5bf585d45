import { join } from 'node:path';
import { expect, type Page } from '@playwright/test';
import { accessibilityFindings } from './fixtures.ts';

const LOOKS = [
  { name: 'light-wide', colorScheme: 'light', width: 1440, height: 900, audited: true },
  { name: 'dark-wide', colorScheme: 'dark', width: 1440, height: 900, audited: false },
  { name: 'light-narrow', colorScheme: 'light', width: 390, height: 844, audited: false },
  { name: 'dark-narrow', colorScheme: 'dark', width: 390, height: 844, audited: true },
] as const;

/** Checks the page light and wide, and dark and narrow. ROWHOUSE_E2E_SCREENSHOTS names a folder for pictures of all four looks. */
export async function inspect(page: Page, name: string): Promise<void> {
  await page.waitForLoadState('networkidle');
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0);
  expect(await page.getByText('This could not be loaded').count(), name).toBe(0);
  const folder = process.env.ROWHOUSE_E2E_SCREENSHOTS;
  for (const look of LOOKS.filter(({ audited }) => audited || folder)) {
    await page.emulateMedia({ colorScheme: look.colorScheme });
    await page.setViewportSize(look);
    const overflow = await page.evaluate(async () => {
      await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
      return document.documentElement.scrollWidth - innerWidth;
    });
    expect.soft(overflow, `${name} scrolls sideways in ${look.name}`).toBeLessThanOrEqual(0);
    if (look.audited) expect.soft(await accessibilityFindings(page), `${name} in ${look.name}`).toEqual([]);
    if (folder) await page.screenshot({ path: join(folder, `${name}.${look.name}.png`) });
  }
  await page.setViewportSize(LOOKS[0]);
}

export async function visit(page: Page, paths: Record<string, string>): Promise<void> {
  for (const [name, path] of Object.entries(paths)) {
    await page.goto(path);
    await inspect(page, name);
  }
}
