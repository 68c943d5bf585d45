import { userPath } from '../shell/paths';

interface MarkdownNode {
  readonly type: string;
  readonly value?: string;
  readonly url?: string;
  children?: MarkdownNode[];
}

/** What the server takes for a mention of a user or a team. */
const MENTION = /(?<![\p{L}\p{N}_@/.-])(@\w[\w-]{0,38}(?:\/\w[\w-]{0,38})?)(?![\p{L}\p{N}_@-])/u;

function withLinks(text: string): MarkdownNode[] {
  return text.split(MENTION).map((value, at) => {
    if (at % 2 === 0) return { type: 'text', value };
    const [name, team] = value.slice(1).split('/');
    return {
      type: 'link',
      url: team ? `/organizations/${name}/teams` : userPath(name),
      children: [{ type: 'text', value }],
    };
  });
}

/** Turns the mentions in a Markdown tree into links. Code has no text nodes, so it stays as it is. */
export function linkMentions(node: MarkdownNode): void {
  if (!node.children || node.type === 'link' || node.type === 'linkReference') return;
  for (const child of node.children) linkMentions(child);
  node.children = node.children.flatMap((child) => (child.type === 'text' ? withLinks(child.value ?? '') : child));
}
