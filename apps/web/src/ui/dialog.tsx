import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import { Button, type ButtonLook, IconButton } from './button';
import { classes } from './classes';
import { Form, type FormValues } from './form';

interface DialogProps {
  readonly title: ReactNode;
  /** A full-height panel at the side, instead of a box in the middle. */
  readonly drawer?: boolean;
  readonly actions?: ReactNode;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** Open for as long as it is rendered. The browser traps focus inside it, and gives focus back afterwards. */
export function Dialog({ title, drawer, actions, onClose, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    if (!drawer) element?.querySelector<HTMLElement>('input, textarea, select')?.focus();
    return () => element?.close();
  }, [drawer]);
  return (
    <dialog
      ref={dialog}
      className={classes('dialog', drawer && 'drawer')}
      aria-labelledby={titleId}
      closedby={drawer ? 'any' : undefined}
      onClose={(event) => event.target === dialog.current && !dialog.current.open && onClose()}
    >
      <div className="card-header">
        <h2 id={titleId} className="grow">
          {title}
        </h2>
        {actions}
        <IconButton label="Close" icon={X} onClick={onClose} />
      </div>
      {children}
    </dialog>
  );
}

interface DialogButtonProps extends ButtonLook {
  readonly label: string;
  /** Shows the icon alone, as in a row of a list. */
  readonly iconOnly?: boolean;
  readonly title?: string;
  readonly submit: string;
  readonly destructive?: boolean;
  readonly onSubmit: (values: FormValues) => unknown;
  readonly children: ReactNode;
}

/** A button that asks for details or confirmation in a dialog, and closes it once `onSubmit` has worked. */
export function DialogButton({
  label,
  iconOnly,
  title = label,
  submit,
  destructive,
  onSubmit,
  children,
  ...look
}: DialogButtonProps): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      {iconOnly ? (
        <IconButton label={label} {...look} onClick={() => setOpen(true)} />
      ) : (
        <Button {...look} onClick={() => setOpen(true)}>
          {label}
        </Button>
      )}
      {open && (
        <Dialog title={title} onClose={close}>
          <div className="card-body">
            <Form
              submit={submit}
              variant={destructive ? 'destroy' : 'primary'}
              actions={<Button onClick={close}>Cancel</Button>}
              onSubmit={async (values) => {
                await onSubmit(values);
                close();
              }}
            >
              {children}
            </Form>
          </div>
        </Dialog>
      )}
    </>
  );
}
