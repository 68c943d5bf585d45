import { ArrowRight, UsersRound } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';

export function GroupRulesSection({ groupsSeen }: { readonly groupsSeen: readonly string[] }): ReactNode {
  const suggestions = useId();
  const add = ({ text }: FormValues): unknown =>
    change('adminAddGroupRule', {}, { group: text('group'), organization: text('organization'), team: text('team') });
  return (
    <Section
      title="Groups and teams"
      about="At each sign-in, people join and leave these teams as their groups say. Seats given by hand stay."
      action={
        <DialogButton compact label="Add a rule" submit="Add" onSubmit={add}>
          <TextField
            label="Group"
            name="group"
            list={suggestions}
            hint="As the provider names it, in any case."
            autoComplete="off"
            required
          />
          <datalist id={suggestions}>
            {groupsSeen.map((group) => (
              <option key={group} value={group} />
            ))}
          </datalist>
          <TextField
            label="Organization"
            name="organization"
            hint="The group’s members will be able to read all its databases."
            autoComplete="off"
            required
          />
          <TextField label="Team" name="team" autoComplete="off" required />
        </DialogButton>
      }
    >
      <div className="card">
        <LoadedList
          resource={useApi('adminListGroupRules', {})}
          empty={<Empty icon={UsersRound} title="No rules yet" />}
        >
          {({ id, group, organization, team }) => (
            <li key={id}>
              <div className="grow row wrap">
                <span className="ref">{group}</span>
                <ArrowRight className="muted" role="img" aria-label="joins" />
                <span className="prose">
                  {organization}/<strong>{team}</strong>
                </span>
              </div>
              <RemoveButton
                label={`Remove the rule for ${group} and ${team}`}
                onRemove={() => change('adminRemoveGroupRule', { id })}
              >
                Those whom it put on the team leave it at once.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
