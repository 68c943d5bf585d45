const MOST_MENTIONS = 50;

/** Not after a word or a path, so that addresses and URLs mention nobody. */
const MENTION = /(?<![\p{L}\p{N}_@/.\\-])@(\w[\w-]{0,38})(?:\/(\w[\w-]{0,38}))?(?![\p{L}\p{N}_@-])/gu;

export interface Mention {
  readonly name: string;
  /** With this, `name` is an organization. */
  readonly team?: string;
}

/** The lines that are neither quoted nor in a fenced block. SQL's `@variables` are often in those. */
function* prose(markdown: string): Generator<string> {
  let fence = '';
  for (const line of markdown.split(/\r\n?|\n/)) {
    const marks = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line.slice(0, 200))?.[1];
    if (fence) fence = marks?.startsWith(fence) ? '' : fence;
    else if (marks) fence = marks;
    else if (!/^ {0,3}>/.test(line)) yield line;
  }
}

/** A run of backticks opens a span only if a run of the same length follows it. */
function withoutCode(line: string): string {
  const pieces = line.split(/(`+)/);
  const kept: string[] = [];
  for (let at = 0; at < pieces.length; at++) {
    const closer = at % 2 === 1 ? pieces.indexOf(pieces[at], at + 1) : -1;
    if (closer < 0) kept.push(pieces[at]);
    else at = closer;
  }
  return kept.join(' ');
}

/** `@user` and `@organization/team`, each once, in lower case. */
export function mentionsIn(markdown: string): Mention[] {
  const found = new Map<string, Mention>();
  for (const line of prose(markdown.toLowerCase())) {
    for (const [whole, name, team] of withoutCode(line).matchAll(MENTION)) found.set(whole, { name, team });
  }
  return [...found.values()].slice(0, MOST_MENTIONS);
}
