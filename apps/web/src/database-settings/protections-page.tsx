'use client';

import { Pencil, ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import type { BranchProtection } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { useRoutePart } from '@/shell/use-route-part';
import { plural } from '@/text/format';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';

function describe(rule: BranchProtection): string {
  const limits = [
    rule.require_pull_request && 'Pull requests only',
    rule.required_approvals > 0 && plural(rule.required_approvals, 'approval'),
    rule.require_checks && 'Checks must pass',
    !rule.allow_force_push && 'No force pushes',
    !rule.allow_deletion && 'No deletion',
  ];
  return limits.filter(Boolean).join(' · ') || 'No limits';
}

function RuleFields({ rule }: { readonly rule?: BranchProtection }): ReactNode {
  return (
    <>
      <Choice
        name="pull"
        label="Require a pull request"
        hint="Pushes, SQL and edits cannot change the branch directly."
        defaultChecked={rule?.require_pull_request ?? true}
      />
      <TextField
        label="Required approvals"
        name="approvals"
        type="number"
        min={0}
        max={20}
        defaultValue={rule?.required_approvals ?? 0}
        hint="From people with write access. A new commit dismisses them."
      />
      <Choice
        name="checks"
        label="Require checks to pass"
        hint="On the merge result. A change to the checks themselves must be accepted."
        defaultChecked={rule?.require_checks}
      />
      <Choice name="force" label="Allow force pushes" defaultChecked={rule?.allow_force_push} />
      <Choice name="deletion" label="Allow deletion" defaultChecked={rule?.allow_deletion} />
    </>
  );
}

const ABOUT = 'A rule holds however the branch is changed: by a push, by SQL, or in the browser.';

export function ProtectionsPage(): ReactNode {
  const { at, default_branch } = useDatabase();
  const protect = (branch: string, { text, checked }: FormValues): unknown =>
    change(
      'putProtection',
      { ...at, branch },
      {
        require_pull_request: checked('pull'),
        required_approvals: Number(text('approvals')),
        require_checks: checked('checks'),
        allow_force_push: checked('force'),
        allow_deletion: checked('deletion'),
      },
    );
  const [rules, named] = [useApi('listProtections', at), useRoutePart('branch')];
  if (named) {
    return (
      <Section title={`Protect ${named}`} about={ABOUT}>
        <Loaded resource={rules}>
          {({ data }) => (
            <Form submit="Save" success="Saved" onSubmit={(values) => protect(named, values)}>
              <RuleFields rule={data.find(({ branch }) => branch === named)} />
            </Form>
          )}
        </Loaded>
      </Section>
    );
  }
  return (
    <Section
      title="Branch protection"
      about={ABOUT}
      action={
        <DialogButton
          compact
          label="Protect a branch"
          submit="Protect"
          onSubmit={(values) => protect(values.text('branch').trim(), values)}
        >
          <TextField label="Branch" name="branch" defaultValue={default_branch ?? 'main'} pattern=".*\S.*" required />
          <RuleFields />
        </DialogButton>
      }
    >
      <div className="card">
        <LoadedList resource={rules} empty={<Empty icon={ShieldCheck} title="No branch is protected" />}>
          {(rule) => (
            <li key={rule.branch}>
              <ShieldCheck className="muted" />
              <div className="grow">
                <strong className="prose">{rule.branch}</strong>
                <div className="meta">{describe(rule)}</div>
              </div>
              <DialogButton
                iconOnly
                icon={Pencil}
                label={`Edit the rule for ${rule.branch}`}
                submit="Save"
                onSubmit={(values) => protect(rule.branch, values)}
              >
                <RuleFields rule={rule} />
              </DialogButton>
              <RemoveButton
                label={`Remove the rule for ${rule.branch}`}
                onRemove={() => change('deleteProtection', { ...at, branch: rule.branch })}
              >
                Anyone with write access will be able to rewrite or delete the branch.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
