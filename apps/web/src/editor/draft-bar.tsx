import { Plus, Undo2 } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { call, finished } from '@/api/client';
import type { Table } from '@/api/generated/schema';
import { reloadPage } from '@/api/hooks';
import { useDatabase, usePageRef } from '@/database/database-context';
import { CountsSentence } from '@/diff/diff-counts';
import { ActionButton } from '@/ui/action-button';
import { Button } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import { CommitButtons, type Ending } from '@/workspaces/commit-buttons';
import { usePageWorkspace } from '@/workspaces/row-editor';
import { inNewWorkspace } from '@/workspaces/use-start-workspace';
import { countDraft, faultsOf, statementsOf } from './draft';
import type { DraftState } from './use-draft';

interface DraftBarProps {
  readonly table: Table;
  readonly state: DraftState;
  /** Where the page's ref is now. */
  readonly head: string;
  /** Why the last thing that the user tried did nothing. */
  readonly refusal: string | undefined;
  readonly onAdd: () => void;
}

/** What has been edited, and the ways to end. Edits are given up only once they are saved. */
export function DraftBar({
  table,
  state: { commit, draft, change, undo },
  head,
  refusal,
  onAdd,
}: DraftBarProps): ReactNode {
  const { at, path } = useDatabase();
  const [branch, workspace, router] = [usePageRef(), usePageWorkspace(), useRouter()];
  const faults = faultsOf(table.columns, draft);
  const script = (): { q: string } => ({ q: statementsOf(table.name, table.columns, draft) });

  async function saveInWorkspace(): Promise<void> {
    if (workspace) await finished(await call('writeWorkspace', { ...at, workspace }, script()));
    const id = workspace ?? (await inNewWorkspace(at, { branch, commit_sha: commit }, script(), (made) => made));
    change([]);
    if (workspace) await reloadPage();
    else router.push(path('workspaces', id));
  }

  async function save(ending: Ending): Promise<void> {
    const result = await inNewWorkspace(at, { branch, commit_sha: commit }, script(), async (id) =>
      finished(await call('commitWorkspace', { ...at, workspace: id }, ending)),
    );
    change([]);
    if (result?.pull_id) router.push(path('pulls', result.pull_id));
    else await reloadPage();
  }

  const problem = refusal ?? faults[0];
  return (
    <div className="row wrap diff-toolbar draft-bar">
      <Button compact icon={Plus} onClick={onAdd}>
        Add row
      </Button>
      <Button compact icon={Undo2} disabled={!undo} onClick={undo}>
        Undo
      </Button>
      <span className="row wrap small draft-status" role="status">
        {draft.length === 0 ? (
          <span className="muted">Choose a cell to edit it.</span>
        ) : (
          <CountsSentence counts={countDraft(draft)} />
        )}
        {commit !== head && !workspace && (
          <span className="muted">{branch} has changed since. Saving merges the two.</span>
        )}
        {problem && (
          <span className="toned" data-tone="bad">
            {problem}
          </span>
        )}
      </span>
      {draft.length > 0 && (
        <div className="row wrap">
          <DialogButton
            compact
            variant="danger"
            label="Discard"
            title="Discard these edits?"
            submit="Discard"
            destructive
            onSubmit={() => change([])}
          >
            <p>The table will be shown as it is stored.</p>
          </DialogButton>
          <fieldset className="draft-endings" disabled={faults.length > 0} aria-label="Save">
            <ActionButton compact variant={workspace ? 'primary' : undefined} action={saveInWorkspace}>
              {workspace ? 'Apply to this workspace' : 'Keep in a workspace'}
            </ActionButton>
            {!workspace && <CommitButtons compact branch={branch} message={`Edit ${table.name}`} onCommit={save} />}
          </fieldset>
        </div>
      )}
    </div>
  );
}
