import type { ReactNode } from 'react';
import { DialogButton } from './dialog';
import { TextField } from './fields';

interface DangerZoneProps {
  readonly noun: string;
  readonly name: string;
  readonly onDelete: () => unknown;
  /** What will be lost. */
  readonly children: ReactNode;
}

/** Deletes something for good, once its name has been typed out. */
export function DangerZone({ noun, name, onDelete, children }: DangerZoneProps): ReactNode {
  return (
    <section className="card danger card-body row wrap">
      <div className="grow">
        <h2>Delete this {noun}</h2>
        <p className="muted">{children}</p>
      </div>
      <DialogButton
        variant="danger"
        label={`Delete ${noun}`}
        title={`Delete ${name}?`}
        submit="Delete for good"
        destructive
        onSubmit={({ text }) => {
          if (text('name').trim() !== name)
            throw new Error(`That is not this ${noun}’s name. Type ${name} to delete it.`);
          return onDelete();
        }}
      >
        <p>{children}</p>
        <TextField label={`Type ${name} to confirm`} name="name" autoComplete="off" required />
      </DialogButton>
    </section>
  );
}
