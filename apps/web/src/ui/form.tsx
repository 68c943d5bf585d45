import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, type ButtonLook } from './button';
import { ErrorNotice } from './states';
import { useAction } from './use-action';

export interface FormValues {
  text(name: string): string;
  checked(name: string): boolean;
  all(name: string): string[];
}

interface FormProps {
  readonly onSubmit: (values: FormValues) => unknown;
  readonly submit: string;
  readonly variant?: ButtonLook['variant'];
  readonly disabled?: boolean;
  /** Shown once the submission has worked, for forms that leave the page as it was. */
  readonly success?: string;
  readonly clearOnSuccess?: boolean;
  /** Controls beside the submit button. */
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

/** A form that shows its progress and the server's refusal, and keeps what was typed when it fails. */
export function Form({
  onSubmit,
  submit,
  variant = 'primary',
  disabled,
  success,
  clearOnSuccess,
  actions,
  children,
}: FormProps): ReactNode {
  const action = useAction(async (form: HTMLFormElement) => {
    const data = new FormData(form);
    await onSubmit({
      text: (name) => String(data.get(name) ?? ''),
      checked: (name) => data.has(name),
      all: (name) => data.getAll(name).map(String),
    });
    if (clearOnSuccess) form.reset();
  });
  return (
    <form
      className="stack"
      // Should scripts fail to load, a password must not end up in the address bar.
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (!action.busy && !disabled) action.run(event.currentTarget);
      }}
      onKeyDown={(event) => {
        if (event.key === 'Enter' && (event.metaKey || event.ctrlKey)) event.currentTarget.requestSubmit();
      }}
    >
      {children}
      <ErrorNotice error={action.error} />
      <div className="row wrap form-actions">
        <Button type="submit" variant={variant} busy={action.busy} disabled={disabled}>
          {submit}
        </Button>
        {actions}
        {success && action.succeeded && (
          <span className="row small toned" data-tone="good" role="status">
            <Check />
            {success}
          </span>
        )}
      </div>
    </form>
  );
}
