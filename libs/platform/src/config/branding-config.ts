import { resolve } from 'node:path';
import { z } from 'zod';
import { COLOUR_NAMES, type ColourName, type Colours, parseColour } from '../branding/colours.ts';

export interface BrandingConfig {
  readonly logoFile?: string;
  readonly colours: Colours;
}

type ColourVariable = `ROWHOUSE_COLOR_${Uppercase<ColourName>}`;

const variableOf = (name: ColourName): ColourVariable => `ROWHOUSE_COLOR_${name.toUpperCase()}` as ColourVariable;

const colour = z.string().refine(parseColour, 'give "r, g, b" or #rrggbb').transform(parseColour).optional();

export const brandingEnvironment = z.object({
  ROWHOUSE_LOGO: z.string().optional(),
  ...(Object.fromEntries(COLOUR_NAMES.map((name) => [variableOf(name), colour])) as Record<
    ColourVariable,
    typeof colour
  >),
});

export function brandingConfig(dir: string, values: z.output<typeof brandingEnvironment>): BrandingConfig {
  return {
    logoFile: values.ROWHOUSE_LOGO && resolve(dir, values.ROWHOUSE_LOGO),
    colours: Object.fromEntries(COLOUR_NAMES.map((name) => [name, values[variableOf(name)]])),
  };
}
