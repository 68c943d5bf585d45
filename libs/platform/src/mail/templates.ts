import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../config/text-files.ts';
import { type Blocks, parseTemplate, TemplateError } from './template-parser.ts';
import { FUNCTION_NAMES, renderBlock, type Variables } from './template-renderer.ts';

const BRANDING = ['LogoURL', 'BarColor', 'BarTextColor', 'ButtonColor', 'ButtonTextColor'];
const EVERYWHERE = ['App', 'BaseURL', 'Username', 'Address', 'URL', 'Reason', 'UnsubscribeURL', ...BRANDING];
const ACTIVITY = ['Actor', 'Action', 'Owner', 'Database', 'Number', 'Title', 'Body'] as const;

/** Each template's variables, besides those that all have. */
const OWN_VARIABLES = {
  verify: ['Token'],
  recoverPassword: ['Token'],
  resetPassword: [],
  backupFailed: ['Destination', 'Error'],
  invite: ['Actor', 'Organization', 'Role', 'Token'],
  collabInvite: ['Actor', 'Owner', 'Database', 'Role', 'Token'],
  accessRequest: ['Actor', 'Owner', 'Database', 'Body'],
  accessAnswer: ['Actor', 'Action', 'Owner', 'Database'],
  issueComment: ACTIVITY,
  issueState: ACTIVITY,
  pullComment: ACTIVITY,
  pullCommits: ACTIVITY,
  pullReview: ACTIVITY,
  pullState: ACTIVITY,
} as const;

export type TemplateName = keyof typeof OWN_VARIABLES;
export type VariablesOf<Name extends TemplateName> = Record<(typeof OWN_VARIABLES)[Name][number] | 'URL', string> & {
  readonly Reason?: string;
  readonly UnsubscribeURL?: string;
};

export const TEMPLATE_NAMES = Object.keys(OWN_VARIABLES) as TemplateName[];

/** Holds the blocks that the others include. */
const SHARED = 'shared';
const BUILT_IN = join(import.meta.dirname, '../../data/email');

export interface Rendered {
  readonly subject: string;
  readonly text: string;
  readonly html: string;
  /** Why the administrator's template was passed over for the built-in one. */
  readonly fault?: string;
}

function readBlocks(folder: string, file: TemplateName | typeof SHARED): Blocks {
  const path = join(folder, `${file}.txt`);
  if (!existsSync(path)) return new Map();
  const variables = [...EVERYWHERE, ...(file === SHARED ? ACTIVITY : OWN_VARIABLES[file])];
  let blocks: Blocks;
  try {
    blocks = parseTemplate(decodeText(readFileSync(path)), { variables, functions: FUNCTION_NAMES });
  } catch (error) {
    throw new TemplateError(`${file}.txt, ${(error as Error).message}`);
  }
  const expected = ['Subject', 'Text', 'HTML'].map((part) => file + part);
  if (file === SHARED || expected.some((name) => blocks.has(name))) return blocks;
  throw new TemplateError(`${file}.txt defines none of ${expected.join(', ')}`);
}

/** A later folder's blocks replace an earlier one's, so an override need define only what it changes. */
function renderFrom(folders: readonly string[], name: TemplateName, variables: Variables): Rendered {
  const blocks = new Map(folders.flatMap((folder) => [...readBlocks(folder, SHARED), ...readBlocks(folder, name)]));
  const [subject, text, html] = ['Subject', 'Text', 'HTML'].map((part) => renderBlock(blocks, name + part, variables));
  return { subject, text, html };
}

/** The files are read each time, so an edit needs no restart. A slip in one must not keep anyone from their account. */
export function renderMail(overridesDir: string, name: TemplateName, variables: Variables): Rendered {
  try {
    return renderFrom([BUILT_IN, overridesDir], name, variables);
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { ...renderFrom([BUILT_IN], name, variables), fault: `${error.message}.` };
  }
}

/** What is wrong with the administrator's templates. */
export function templateFaults(overridesDir: string): string[] {
  return [...new Set(TEMPLATE_NAMES.flatMap((name) => renderMail(overridesDir, name, {}).fault ?? []))];
}
