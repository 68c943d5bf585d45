import type { ReactNode } from 'react';
import ReactMarkdown, { type Components } from 'react-markdown';
import remarkGfm from 'remark-gfm';
import { linkMentions } from '@/text/link-mentions';

const components: Components = {
  // The page has its own h1.
  h1: 'h2',
  h2: 'h3',
  h3: 'h4',
  a: ({ href, children }) => (
    <a href={href} rel="nofollow noreferrer">
      {children}
    </a>
  ),
  // Loading a picture would tell another host who is reading, so it becomes a link.
  img: ({ src, alt }) => (
    <a href={String(src)} rel="nofollow noreferrer">
      {alt || 'Image'}
    </a>
  ),
  input: ({ checked }) => (
    <input type="checkbox" disabled checked={checked} aria-label={checked ? 'Done' : 'Not done'} />
  ),
};

/** Users' Markdown. HTML in it is shown as text, and links keep only harmless schemes. */
export function Markdown({ text }: { readonly text: string }): ReactNode {
  return (
    <div className="markdown">
      <ReactMarkdown remarkPlugins={[remarkGfm, () => linkMentions]} components={components}>
        {text}
      </ReactMarkdown>
    </div>
  );
}
