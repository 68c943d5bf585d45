import { type Colours, DARK_SURFACE, LIGHT_SURFACE, readableOn, textOn } from './colours.ts';

const perTheme = (light: string, dark: string): string =>
  `light-dark(${readableOn(light, LIGHT_SURFACE)}, ${readableOn(dark, DARK_SURFACE)})`;

/**
 * Overrides the pages' colour tokens. Text stays readable whatever is chosen: a colour for text is shifted until it is,
 * and a background gets black or white text.
 */
export function styleSheetOf(colours: Colours, logoUrl: string | undefined): string {
  const { accent_1, background_accent_1, background_gradient_start, button_1, button_2, code_background } = colours;
  const { link_1 = colours.link_light, link_light = link_1, link_2, primary } = colours;
  const bar = background_accent_1 ?? background_gradient_start;
  const tokens = {
    brand: accent_1,
    bar: bar && `linear-gradient(90deg, ${readableOn(background_gradient_start ?? bar, textOn(bar))}, ${bar})`,
    'on-bar': bar && textOn(bar),
    button: button_1,
    'on-button': button_1 && textOn(button_1),
    'button-hover': button_2,
    'on-button-hover': button_2 && textOn(button_2),
    accent: link_1 && link_light && perTheme(link_1, link_light),
    'link-hover': link_2 && perTheme(link_2, link_2),
    heading: primary && perTheme(primary, primary),
    code: code_background,
    'on-code': code_background && textOn(code_background),
    logo: logoUrl && `url("${logoUrl}")`,
    'logo-display': logoUrl && 'block',
    'own-logo-display': logoUrl && 'none',
  };
  const lines = Object.entries(tokens).flatMap(([name, value]) => (value ? [`  --${name}: ${value};\n`] : []));
  // More specific than the pages' own `:root`, so that the order of the sheets does not matter.
  return `html:root {\n${lines.join('')}}\n`;
}
