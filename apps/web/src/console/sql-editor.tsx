import { acceptCompletion, autocompletion, closeBrackets } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { MySQL, sql } from '@codemirror/lang-sql';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Compartment } from '@codemirror/state';
import { EditorView, keymap, placeholder } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';

interface SqlEditorProps {
  readonly value: string;
  /** Column names by table, for completion. */
  readonly tables: Readonly<Record<string, readonly string[]>>;
  readonly onChange: (value: string) => void;
  readonly onRun: () => void;
}

const language = new Compartment();

const look = [
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, color: 'var(--merged)' },
      { tag: tags.string, color: 'var(--added)' },
      { tag: [tags.number, tags.bool, tags.null], color: 'var(--accent)' },
      { tag: [tags.typeName, tags.standard(tags.name)], color: 'var(--modified)' },
      { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
    ]),
  ),
  EditorView.theme({
    '&.cm-focused': { outline: 'none' },
    '.cm-scroller': { maxHeight: '45vh', font: '13px / 1.6 var(--mono)' },
    '.cm-content': { minHeight: '104px', padding: '10px 8px', caretColor: 'var(--text)' },
    '.cm-placeholder': { color: 'var(--muted)' },
    '.cm-tooltip': { border: '1px solid var(--border)', background: 'var(--raised)', boxShadow: 'var(--shadow)' },
  }),
];

export default function SqlEditor({ value, tables, onChange, onRun }: SqlEditorProps): ReactNode {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const changed = useEffectEvent(onChange);
  const run = useEffectEvent(() => {
    onRun();
    return true;
  });

  useEffect(() => {
    const editor = new EditorView({
      parent: parent.current ?? undefined,
      extensions: [
        // The editor writes a style tag, which the page's policy admits only with this document's nonce.
        EditorView.cspNonce.of(document.querySelector<HTMLElement>('script[nonce]')?.nonce ?? ''),
        EditorView.contentAttributes.of({ 'aria-label': 'SQL query', tabindex: '0' }),
        EditorView.lineWrapping,
        EditorView.updateListener.of((update) => update.docChanged && changed(update.state.doc.toString())),
        keymap.of([
          { key: 'Mod-Enter', run },
          { key: 'Tab', run: acceptCompletion },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        [history(), autocompletion({ icons: false }), closeBrackets(), bracketMatching()],
        placeholder('SELECT * FROM …'),
        language.of([]),
        look,
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, []);

  useEffect(() => {
    view.current?.dispatch({
      effects: language.reconfigure(sql({ dialect: MySQL, schema: tables, upperCaseKeywords: true })),
    });
  }, [tables]);

  useEffect(() => {
    const text = view.current?.state.doc.toString() ?? '';
    if (text !== value) view.current?.dispatch({ changes: { from: 0, to: text.length, insert: value } });
  }, [value]);

  return <div ref={parent} />;
}
