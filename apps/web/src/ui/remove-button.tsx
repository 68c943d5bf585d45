import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { DialogButton } from './dialog';

interface RemoveButtonProps {
  /** Such as `Delete branch fix`. Its first word goes on the button that confirms. */
  readonly label: string;
  readonly onRemove: () => unknown;
  /** What will follow. */
  readonly children: ReactNode;
}

export function RemoveButton({ label, onRemove, children }: RemoveButtonProps): ReactNode {
  return (
    <DialogButton
      iconOnly
      icon={Trash2}
      label={label}
      title={`${label}?`}
      submit={label.split(' ')[0]}
      destructive
      onSubmit={onRemove}
    >
      <p>{children}</p>
    </DialogButton>
  );
}
