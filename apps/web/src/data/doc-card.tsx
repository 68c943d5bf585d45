import { BookOpen, Pencil } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { call } from '@/api/client';
import { settle, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { Button, IconButton } from '@/ui/button';
import { TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Markdown } from '@/ui/markdown';
import { MarkdownField } from '@/ui/markdown-field';
import { Empty } from '@/ui/states';
import { useEditableBranch } from './use-editable-branch';

interface DocCardProps {
  readonly commit: string;
  readonly name: string;
  readonly exists: boolean;
}

export function DocCard({ commit, name, exists }: DocCardProps): ReactNode {
  const { at } = useDatabase();
  const branch = useEditableBranch();
  const [draft, setDraft] = useState<string>();
  const doc = useApi('getDoc', exists ? { ...at, doc: name, ref: commit } : null, { immutable: true });
  if (!exists && !branch) return null;

  function body(): ReactNode {
    if (branch && draft !== undefined) {
      const save = async ({ text }: FormValues): Promise<void> => {
        await settle(call('putDoc', { ...at, doc: name }, { branch, text: text('text'), message: text('message') }));
        setDraft(undefined);
      };
      return (
        <Form
          submit={`Commit to ${branch}`}
          onSubmit={save}
          actions={<Button onClick={() => setDraft(undefined)}>Cancel</Button>}
        >
          <MarkdownField label="Text" name="text" defaultValue={draft} autoFocus />
          <TextField
            label="Commit message"
            name="message"
            defaultValue={`${exists ? 'Update' : 'Add'} ${name}`}
            required
          />
        </Form>
      );
    }
    if (exists) return <Loaded resource={doc}>{({ data }) => <Markdown text={data.text} />}</Loaded>;
    return (
      <Empty
        icon={BookOpen}
        title="Say what this data is"
        action={<Button onClick={() => setDraft('')}>Add {name}</Button>}
      >
        Where it comes from, and how to use it.
      </Empty>
    );
  }

  return (
    <section className="card" aria-label={name}>
      <div className="card-header">
        <BookOpen className="muted" />
        <h2 className="grow">{name}</h2>
        {branch && doc.answer && draft === undefined && (
          <IconButton label={`Edit ${name}`} icon={Pencil} onClick={() => setDraft(doc.answer?.data.text)} />
        )}
      </div>
      <div className="card-body">{body()}</div>
    </section>
  );
}
