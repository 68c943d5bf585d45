/** DoltLab's names for the colours that an administrator may choose. */
export const COLOUR_NAMES = [
  'accent_1',
  'background_accent_1',
  'background_gradient_start',
  'button_1',
  'button_2',
  'link_1',
  'link_2',
  'link_light',
  'primary',
  'code_background',
] as const;

export type ColourName = (typeof COLOUR_NAMES)[number];

/** Each is `#rrggbb`, and so is safe in a style sheet. */
export type Colours = { readonly [Name in ColourName]?: string };

export const WHITE = '#ffffff';
export const BLACK = '#000000';
/** What the pages' text lies on, at its least favourable in each theme. */
export const LIGHT_SURFACE = '#efede9';
export const DARK_SURFACE = '#272d33';
/** WCAG's least contrast for text. */
export const READABLE = 4.5;

const channelsOf = (colour: string): number[] => [...Buffer.from(colour.slice(1), 'hex')];
const colourOf = (channels: readonly number[]): string => `#${Buffer.from(channels).toString('hex')}`;

/** Takes `r, g, b` or `#rrggbb`. */
export function parseColour(text: string): string | undefined {
  if (/^#[\da-f]{6}$/i.test(text.trim())) return text.trim().toLowerCase();
  const parts = text.trim().split(/[\s,]+/);
  const valid = parts.length === 3 && parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) < 256);
  return valid ? colourOf(parts.map(Number)) : undefined;
}

function luminance(colour: string): number {
  const [red, green, blue] = channelsOf(colour)
    .map((channel) => channel / 255)
    .map((level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** As WCAG defines it, from 1 to 21. */
export function contrast(one: string, other: string): number {
  const levels = [luminance(one) + 0.05, luminance(other) + 0.05];
  return Math.max(...levels) / Math.min(...levels);
}

/** Black or white. On any one colour, one of them is readable. */
export function textOn(background: string): string {
  return contrast(WHITE, background) >= contrast(BLACK, background) ? WHITE : BLACK;
}

/** The colour, darkened or lightened just enough to be readable against the other. */
export function readableOn(colour: string, background: string): string {
  const [from, to] = [channelsOf(colour), channelsOf(textOn(background))];
  for (let percent = 0; percent < 100; percent++) {
    const mixed = colourOf(from.map((channel, i) => Math.round(channel + ((to[i] - channel) * percent) / 100)));
    if (contrast(mixed, background) >= READABLE) return mixed;
  }
  return colourOf(to);
}
