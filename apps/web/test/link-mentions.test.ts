import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import ReactMarkdown from 'react-markdown';
import { expect, it } from 'vitest';
import { linkMentions } from '../src/text/link-mentions';

it.each([
  ['**@one**, @lab/editors', ['/users/one', '/organizations/lab/teams']],
  ['`@one` two@example.test [@three](/elsewhere)', ['/elsewhere']],
])('links the mentions in %j', (text, targets) => {
  const html = renderToStaticMarkup(createElement(ReactMarkdown, { remarkPlugins: [() => linkMentions] }, text));
  expect([...html.matchAll(/href="(.*?)"/g)].map(([, target]) => target)).toEqual(targets);
});
