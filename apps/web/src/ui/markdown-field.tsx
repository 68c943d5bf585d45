import { type ComponentProps, type ReactNode, useId, useRef, useState } from 'react';
import { Markdown } from './markdown';
import { Segmented } from './segmented';

const modes = [
  { value: 'write', label: 'Write' },
  { value: 'preview', label: 'Preview' },
] as const;

export function MarkdownField({ label, ...input }: { readonly label: string } & ComponentProps<'textarea'>): ReactNode {
  const id = useId();
  const textarea = useRef<HTMLTextAreaElement>(null);
  const [preview, setPreview] = useState<string>();
  const previewing = preview !== undefined;

  // A form that clears itself after sending must not go on previewing what it sent.
  function watchReset(element: HTMLDivElement): () => void {
    const listening = new AbortController();
    element.closest('form')?.addEventListener('reset', () => setPreview(undefined), listening);
    return () => listening.abort();
  }

  return (
    <div className="field" ref={watchReset}>
      <div className="row">
        <label className="field-label grow" htmlFor={id}>
          {label}
        </label>
        <Segmented
          label="Editor mode"
          options={modes}
          value={previewing ? 'preview' : 'write'}
          onChange={(mode) => setPreview(mode === 'preview' ? textarea.current?.value : undefined)}
        />
      </div>
      <div hidden={previewing}>
        <textarea
          id={id}
          ref={textarea}
          className="input"
          placeholder="Markdown is supported"
          onInvalid={() => setPreview(undefined)}
          {...input}
        />
      </div>
      {previewing && (
        <div className="card card-body">
          <Markdown text={preview || '*Nothing to preview.*'} />
        </div>
      )}
    </div>
  );
}
