'use client';

import type { ReactNode } from 'react';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { ActionButton } from '@/ui/action-button';
import { TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Section } from '@/ui/section';

function headersIn(text: string): Record<string, string> | undefined {
  const lines = text.split('\n').filter((line) => line.trim());
  const pairs = lines.map((line, at) => {
    const colon = line.indexOf(':');
    if (colon < 1) throw new Error(`Header ${at + 1} has no name. Write each as Name: value, on a line of its own.`);
    return [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
  });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

export function TransformPage(): ReactNode {
  const { at } = useDatabase();
  const save = ({ text }: FormValues): unknown =>
    change('putTransform', at, { url: text('url'), headers: headersIn(text('headers')) });
  return (
    <Section
      title="Upload transform"
      about="Each uploaded file is posted to this address, and the answer is imported in its place: CSV, JSON, a workbook or SQL."
    >
      <Loaded resource={useApi('getImportSettings', at)}>
        {({ data: { transform } }) => (
          <Form
            submit="Save transform"
            success="Saved"
            clearOnSuccess
            onSubmit={save}
            actions={
              transform && (
                <ActionButton variant="danger" action={() => change('deleteTransform', at)}>
                  Remove transform
                </ActionButton>
              )
            }
          >
            <TextField
              key={transform?.url}
              label="URL"
              name="url"
              type="url"
              defaultValue={transform?.url ?? ''}
              required
            />
            <label className="field">
              <span className="field-label">Headers</span>
              <textarea
                className="input mono"
                name="headers"
                placeholder="Authorization: Bearer …"
                spellCheck={false}
              />
              <span className="muted small">
                {transform?.header_names.length
                  ? `Saved: ${transform.header_names.join(', ')}. Leave this empty to keep them, unless the host changes.`
                  : 'One to a line. Their values are stored encrypted, and are not shown again.'}
              </span>
            </label>
          </Form>
        )}
      </Loaded>
    </Section>
  );
}
