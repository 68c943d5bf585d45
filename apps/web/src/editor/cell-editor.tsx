import type { KeyboardEvent, ReactNode } from 'react';

export type Step = readonly [rows: number, columns: number];

interface CellEditorProps {
  readonly label: string;
  readonly text: string;
  readonly placeholder: string;
  readonly onChange: (text: string) => void;
  /** With `step`, the keyboard goes back to the grid. */
  readonly onEnd: (keep: boolean, step?: Step) => void;
}

function focusAtEnd(field: HTMLTextAreaElement | null): void {
  field?.focus({ preventScroll: true });
  field?.setSelectionRange(field.value.length, field.value.length);
}

/** Lies over one cell while it is typed in. */
export function CellEditor({ label, text, placeholder, onChange, onEnd }: CellEditorProps): ReactNode {
  function onKeyDown(event: KeyboardEvent): void {
    const steps: Record<string, Step | undefined> = {
      Enter: event.shiftKey ? undefined : [1, 0],
      Tab: [0, event.shiftKey ? -1 : 1],
      Escape: [0, 0],
    };
    const step = steps[event.key];
    if (!step || event.nativeEvent.isComposing) return;
    event.preventDefault();
    onEnd(event.key !== 'Escape', step);
  }
  return (
    <textarea
      ref={focusAtEnd}
      className="cell-editor"
      rows={1}
      aria-label={label}
      spellCheck={false}
      value={text}
      placeholder={placeholder}
      onChange={(event) => onChange(event.target.value)}
      onKeyDown={onKeyDown}
      onBlur={() => onEnd(true)}
    />
  );
}
