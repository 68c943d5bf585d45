import type { ReactNode } from 'react';
import { useAction } from './use-action';

interface SavedSelectProps<Value> {
  readonly label: string;
  readonly value: Value;
  readonly options: Readonly<Record<Value & string, string>>;
  readonly onChange: (value: Value) => unknown;
}

export function Options({ labels }: { readonly labels: Readonly<Record<string, string>> }): ReactNode {
  return Object.entries(labels).map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}

/** A choice that takes effect as soon as it is made. */
export function SavedSelect<Value extends string>({
  label,
  value,
  options,
  onChange,
}: SavedSelectProps<Value>): ReactNode {
  const { run, error } = useAction(onChange);
  return (
    <>
      {error && (
        <span className="small toned" data-tone="bad" role="alert">
          {error.message}
        </span>
      )}
      <select
        className="input fit compact"
        aria-label={label}
        value={value}
        onChange={(event) => run(event.target.value as Value)}
      >
        <Options labels={options} />
      </select>
    </>
  );
}
