import type { Config } from '../config/config.ts';
import { textOn } from './colours.ts';

export const LOGO_PATH = '/api/v2/instance/logo';

/** What the mail templates need to look like the pages. */
export function brandingVariables({ baseUrl, branding: { logoFile, colours } }: Config): Record<string, string> {
  const { button_1: button = '#14597e', background_accent_1: bar = '#f6f7f9' } = colours;
  return {
    LogoURL: logoFile ? baseUrl + LOGO_PATH : '',
    BarColor: bar,
    BarTextColor: textOn(bar),
    ButtonColor: button,
    ButtonTextColor: textOn(button),
  };
}
