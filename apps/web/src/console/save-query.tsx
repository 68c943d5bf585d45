import { Bookmark } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '@/api/client';
import { settle } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { sqlString } from '@/text/quoting';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';

interface SaveQueryProps {
  readonly branch: string;
  readonly query: string;
  /** Its place in the list of saved queries. */
  readonly order: number;
}

/** Commits a query to Dolt's catalog, so that it is versioned with the data and comes along with a clone. */
export function SaveQueryButton({ branch, query, order }: SaveQueryProps): ReactNode {
  const { at } = useDatabase();
  function save({ text }: FormValues): unknown {
    const name = text('name').trim();
    const values = [name, name, query, text('description')].map(sqlString).join(', ');
    const q = `REPLACE INTO dolt_query_catalog (id, name, query, description, display_order) VALUES (${values}, ${order})`;
    return settle(
      call('writeSql', at, { from_branch: branch, to_branch: branch, q, message: `Save the query ${name}` }),
    );
  }
  return (
    <DialogButton
      compact
      variant="quiet"
      icon={Bookmark}
      label="Save query"
      submit={`Commit to ${branch}`}
      onSubmit={save}
    >
      <TextField
        label="Name"
        name="name"
        hint="It replaces a saved query of the same name."
        maxLength={200}
        pattern=".*\S.*"
        required
      />
      <TextField label="Description" name="description" placeholder="Optional" />
    </DialogButton>
  );
}
