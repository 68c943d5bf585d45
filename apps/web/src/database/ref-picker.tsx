import { Check, ChevronDown, GitBranch, GitCommitHorizontal } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { useList } from '@/api/hooks';
import { Loaded, ShowMore } from '@/api/loaded';
import { isCommitHash, refLabel } from '@/text/format';
import { Badge } from '@/ui/badge';
import { SearchBox } from '@/ui/fields';
import { Popover } from '@/ui/popover';
import { Segmented } from '@/ui/segmented';
import { useDebounced } from '@/ui/use-debounced';
import { type OpenDatabase, useDatabase, usePageRef } from './database-context';

interface RefPickerProps {
  readonly value: string;
  /** Shown before the ref, when a page has two pickers. */
  readonly caption?: string;
  readonly branchesOnly?: boolean;
  /** Another database than the page's, such as a fork. */
  readonly at?: OpenDatabase['at'];
  readonly onPick: (ref: string) => void;
}

export function RefPicker(props: RefPickerProps): ReactNode {
  const { value, caption, onPick } = props;
  const Icon = isCommitHash(value) ? GitCommitHorizontal : GitBranch;
  const shown = refLabel(value) || 'Choose a branch';
  return (
    <Popover
      label={`${caption ?? 'Branch or tag'}: ${shown}`}
      buttonClass="button shrinks"
      trigger={
        <>
          <Icon className="muted" />
          {caption && <span className="muted">{caption}:</span>}
          <span className="truncate">{shown}</span>
          <ChevronDown className="muted" />
        </>
      }
    >
      {(close) => (
        <RefOptions
          {...props}
          onPick={(ref) => {
            close();
            onPick(ref);
          }}
        />
      )}
    </Popover>
  );
}

/** Switches the page to another ref. */
export function PageRefPicker({ pathTo }: { readonly pathTo: (ref: string) => string }): ReactNode {
  const router = useRouter();
  return <RefPicker value={usePageRef()} onPick={(ref) => router.push(pathTo(ref))} />;
}

const kinds = [
  { value: 'listBranches', label: 'Branches' },
  { value: 'listTags', label: 'Tags' },
] as const;

function RefOptions({ value, branchesOnly, at, onPick }: RefPickerProps): ReactNode {
  const database = useDatabase();
  const [kind, setKind] = useState<'listBranches' | 'listTags'>('listBranches');
  const [typed, setTyped] = useState('');
  const wanted = typed.trim();
  const refs = useList(kind, { ...(at ?? database.at), q: useDebounced(wanted) });
  // The list lags behind the keyboard, and Enter must not pick what no longer matches.
  const names = (refs.answer?.data ?? [])
    .map(({ name }) => name)
    .filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  if (!branchesOnly && isCommitHash(wanted)) names.unshift(wanted);
  return (
    <div className="picker stack tight">
      <SearchBox
        label={branchesOnly ? 'Find a branch' : 'Find a branch, tag or commit'}
        autoFocus
        maxLength={200}
        onChange={(event) => setTyped(event.target.value)}
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          if (names.length) onPick(names.includes(wanted) ? wanted : names[0]);
        }}
      />
      {!branchesOnly && (
        <div>
          <Segmented label="Kind of ref" options={kinds} value={kind} onChange={setKind} />
        </div>
      )}
      <div className="picker-options">
        <Loaded resource={refs}>
          {() => (
            <>
              {names.map((name) => (
                <button key={name} type="button" className="nav-item" onClick={() => onPick(name)}>
                  <Check opacity={name === value ? 1 : 0} />
                  <span className="grow truncate">{name}</span>
                  {!at && name === database.default_branch && <Badge label="default" />}
                </button>
              ))}
              {names.length === 0 && <p className="card-body muted small">Nothing to show.</p>}
              <ShowMore resource={refs} />
            </>
          )}
        </Loaded>
      </div>
    </div>
  );
}

/** A picker inside a form, which submits its choice as `name`. */
export function RefField({
  label,
  name,
  branchesOnly,
}: {
  readonly label: string;
  readonly name: string;
  readonly branchesOnly?: boolean;
}): ReactNode {
  const [value, setValue] = useState(useDatabase().default_branch ?? '');
  return (
    <div className="row">
      <RefPicker caption={label} branchesOnly={branchesOnly} value={value} onPick={setValue} />
      <input type="hidden" name={name} value={value} />
    </div>
  );
}
