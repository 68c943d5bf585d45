import { PenLine } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import { change, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { ActionButton } from '@/ui/action-button';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';

/** Nothing for a visitor, or for one who can write. */
export function RequestAccessButton(): ReactNode {
  const { at, canWrite } = useDatabase();
  const mayAsk = useSession().user && !canWrite;
  const request = useApi('getOwnAccessRequest', mayAsk ? at : null).answer?.data;
  if (!mayAsk || !request) return null;
  return (
    <div className="row wrap">
      {request.waiting ? (
        <>
          <span className="muted small" role="status">
            You asked for write access.
          </span>
          <ActionButton compact action={() => change('withdrawAccessRequest', at)}>
            Withdraw
          </ActionButton>
        </>
      ) : (
        <DialogButton
          compact
          icon={PenLine}
          label="Request write access"
          submit="Send request"
          onSubmit={({ text }) => change('requestAccess', at, { message: text('message') })}
        >
          <p className="muted">With it you can push, edit and merge here. This database’s admins will decide.</p>
          <TextField label="Message" name="message" placeholder="Optional" maxLength={500} autoComplete="off" />
        </DialogButton>
      )}
    </div>
  );
}
