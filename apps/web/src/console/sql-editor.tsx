import { acceptCompletion, autocompletion, closeBrackets } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { sql } from '@codemirror/lang-sql';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { Compartment } from '@codemirror/state';
import { EditorView, keymap, placeholder } from '@codemirror/view';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import type { Dialect } from '@/api/generated/schema';
import { highlighter, LANGUAGES } from '@/code/languages';
import '@/code/code.css';

interface SqlEditorProps {
  readonly value: string;
  readonly dialect: Dialect;
  /** Column names by table, for completion. */
  readonly tables: Readonly<Record<string, readonly string[]>>;
  readonly onChange: (value: string) => void;
  readonly onRun: () => void;
}

const language = new Compartment();

const look = [
  syntaxHighlighting(highlighter),
  EditorView.theme({
    '&.cm-focused': { outline: 'none' },
    '.cm-scroller': { maxHeight: '45vh', font: '13px / 1.6 var(--mono)' },
    '.cm-content': { minHeight: '104px', padding: '10px 8px', caretColor: 'var(--text)' },
    '.cm-placeholder': { color: 'var(--muted)' },
    '.cm-tooltip': { border: '1px solid var(--border)', background: 'var(--raised)', boxShadow: 'var(--shadow)' },
  }),
];

export default function SqlEditor({ value, dialect, tables, onChange, onRun }: SqlEditorProps): ReactNode {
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
      effects: language.reconfigure(sql({ dialect: LANGUAGES[dialect], schema: tables, upperCaseKeywords: true })),
    });
  }, [dialect, tables]);

  useEffect(() => {
    const text = view.current?.state.doc.toString() ?? '';
    if (text !== value) view.current?.dispatch({ changes: { from: 0, to: text.length, insert: value } });
  }, [value]);

  return <div ref={parent} />;
}
