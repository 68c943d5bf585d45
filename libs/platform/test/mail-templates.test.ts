import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { renderMail, TEMPLATE_NAMES, templateFaults } from '../src/mail/templates.ts';

const VARIABLES = {
  App: 'Rowhouse',
  Username: 'author',
  Address: 'a+b@example.test',
  URL: 'http://localhost/?a=1&b=2',
};

function overridden(content: string | Buffer, file = 'verify.txt') {
  const folder = scratchFolder();
  writeFileSync(join(folder, file), content);
  return folder;
}

const subjectOf = (source: string) =>
  renderMail(overridden(`{{define "verifySubject"}}${source}{{end}}`), 'verify', VARIABLES);

it.each(TEMPLATE_NAMES)('%s has a subject and its link, and escapes what users wrote', (name) => {
  const hostile = Object.fromEntries(['Title', 'Body', 'Address', 'Actor'].map((key) => [key, '<img src=x> {{.URL}}']));
  const { subject, text, html, fault } = renderMail(scratchFolder(), name, { ...VARIABLES, ...hostile });
  expect([subject === '', fault]).toEqual([false, undefined]);
  expect(text).toContain(VARIABLES.URL);
  expect(html).toContain('href="http://localhost/?a=1&#38;b=2"');
  expect(html).toContain('&#60;img src=x&#62; {{.URL}}');
  expect(html).not.toContain('<img');
});

it.each([
  ['a  {{- .App -}}\n b', 'aRowhouseb'],
  ['{{/* a "note" }} */}}{{ $.App }}', 'Rowhouse'],
  ['{{if .Token}}1{{else if eq .App "x" "Rowhouse"}}2{{else}}3{{end}}', '2'],
  ['{{with .Username}}<{{.}}>{{end}}{{with .Token}}1{{else}}2{{end}}', '<author>2'],
  ['{{if and (not .Token) (ne .App `x`)}}{{or .Token "}}"}}{{end}}', '}}'],
  ['{{.Address | urlquery}} {{urlquery .Address}}', 'a%2Bb%40example.test a%2Bb%40example.test'],
])('renders %j', (source, subject) => {
  expect(subjectOf(source)).toMatchObject({ subject });
});

it.each([
  ['\n{{.Usrname}}', 'verify.txt, line 2: there is no .Usrname. Use .App'],
  ['{{range .App}}{{end}}', 'range is not supported'],
  ['{{if .App}}', 'an {{end}} is missing'],
  ['{{end}}', 'belongs to nothing'],
  ['{{template "absent"}}', 'the block "absent" is not defined'],
  ['{{template "verifySubject"}}', 'includes itself'],
])('falls back to the built-in template, and says why, for %j', (source, fault) => {
  expect(subjectOf(source)).toMatchObject({
    subject: 'Verify your email address for Rowhouse',
    fault: expect.stringContaining(fault),
  });
});

it('replaces only the blocks that an override defines, and reports one that defines none', () => {
  const branded = overridden('{{define "header"}}<p>Data office</p>{{end}}', 'shared.txt');
  expect(renderMail(branded, 'verify', VARIABLES).html).toMatch(/^<p>Data office<\/p>.*Verify this address/s);
  expect(templateFaults(branded)).toEqual([]);
  expect(templateFaults(overridden('Hello'))).toEqual([
    'verify.txt defines none of verifySubject, verifyText, verifyHTML.',
  ]);
});

const SOURCE = '{{define "verifyText" -}}\nGrüße €\n{{.Username}}\n{{- end}}\n';

it.each([
  ['a byte order mark', Buffer.from(`\uFEFF${SOURCE}`)],
  ['CRLF', Buffer.from(SOURCE.replaceAll('\n', '\r\n'))],
  ['UTF-16LE', Buffer.from(`\uFEFF${SOURCE}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${SOURCE}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(SOURCE.replace('€', '\x80'), 'latin1')],
])('reads a file saved with %s', (_, bytes) => {
  expect(renderMail(overridden(bytes), 'verify', VARIABLES).text).toBe('Grüße €\nauthor');
});

it('gives a message for any jumble of its syntax', () => {
  const random = new Random(1);
  const pieces = [
    '{{',
    '}}',
    '{{-',
    '-}}',
    ' ',
    '"',
    '`',
    '(',
    ')',
    '|',
    '.',
    '.App',
    'if',
    'else',
    'end',
    'eq',
    'not',
    '/*',
    '\\',
  ];
  for (let round = 0; round < 300; round++) {
    const source = `{{${Array.from({ length: 6 }, () => random.pick(pieces)).join(' ')}}}`;
    expect(subjectOf(source).text, source).toContain(VARIABLES.URL);
  }
});
