import { defineConfig } from '@playwright/test';
import { findProgram } from '@rowhouse/test-support';

export default defineConfig({
  globalSetup: './support/instance.ts',
  workers: 1,
  timeout: 300_000,
  expect: { timeout: 30_000 },
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  use: {
    viewport: { width: 1440, height: 900 },
    actionTimeout: 30_000,
    screenshot: 'only-on-failure',
    // Without either, Playwright looks for the browser that it installs itself.
    launchOptions: { executablePath: findProgram('chromium') ?? findProgram('google-chrome') },
  },
});
