import { type ReactNode, useId, useState } from 'react';
import { useApi } from '@/api/hooks';
import { TextField } from '@/ui/fields';
import { useDebounced } from '@/ui/use-debounced';

/** A field named `username`, which suggests users as one types. */
export function UserField(): ReactNode {
  const id = useId();
  const [typed, setTyped] = useState('');
  const q = useDebounced(typed.trim());
  const found = useApi('listUsers', q ? { q, limit: 8 } : null, { keepPreviousData: true }).answer?.data;
  return (
    <>
      <TextField
        label="Username"
        name="username"
        list={id}
        autoComplete="off"
        autoCapitalize="none"
        required
        pattern=".*\S.*"
        onChange={(event) => setTyped(event.target.value)}
      />
      <datalist id={id}>
        {found?.map((user) => (
          <option key={user.username} value={user.username}>
            {user.display_name}
          </option>
        ))}
      </datalist>
    </>
  );
}
