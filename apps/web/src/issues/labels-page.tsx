'use client';

import { Pencil, Tags } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Label } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { BackLink } from '@/ui/back-link';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { RemoveButton } from '@/ui/remove-button';
import { Empty } from '@/ui/states';
import { LabelChip } from './issue-looks';

function LabelFields({ label }: { readonly label?: Label }): ReactNode {
  return (
    <>
      <TextField
        label="Name"
        name="name"
        defaultValue={label?.name}
        readOnly={!!label}
        maxLength={50}
        pattern=".*\S.*"
        required
      />
      <TextField label="Description" name="description" defaultValue={label?.description} maxLength={255} />
      <TextField label="Colour" name="colour" type="color" defaultValue={`#${label?.color ?? 'c4512f'}`} />
    </>
  );
}

export function LabelsPage(): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const save = ({ text }: FormValues): unknown =>
    change(
      'putLabel',
      { ...at, label: text('name').trim() },
      { description: text('description'), color: text('colour').slice(1) },
    );
  return (
    <div className="page medium stack">
      <BackLink href={path('issues')}>Issues</BackLink>
      <div className="row">
        <h1 className="grow">Labels</h1>
        {canWrite && (
          <DialogButton variant="primary" label="New label" submit="Create label" onSubmit={save}>
            <LabelFields />
          </DialogButton>
        )}
      </div>
      <div className="card">
        <LoadedList
          resource={useApi('listLabels', at)}
          empty={
            <Empty icon={Tags} title="No labels yet">
              Labels sort issues into kinds.
            </Empty>
          }
        >
          {(label) => (
            <li key={label.name}>
              <LabelChip label={label} />
              <span className="grow muted truncate">{label.description}</span>
              {canWrite && (
                <>
                  <DialogButton iconOnly icon={Pencil} label={`Edit label ${label.name}`} submit="Save" onSubmit={save}>
                    <LabelFields label={label} />
                  </DialogButton>
                  <RemoveButton
                    label={`Delete label ${label.name}`}
                    onRemove={() => change('deleteLabel', { ...at, label: label.name })}
                  >
                    It is taken off every issue.
                  </RemoveButton>
                </>
              )}
            </li>
          )}
        </LoadedList>
      </div>
    </div>
  );
}
