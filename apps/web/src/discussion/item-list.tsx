import { MessageSquare } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount, plural } from '@/text/format';
import { StateIcon, type StateLook } from '@/ui/badge';
import { Link } from '@/ui/link';
import { Segmented } from '@/ui/segmented';
import { useAddressQuery } from '@/ui/use-address-query';

/** The state that a list of pull requests or issues is showing, kept in the address. */
export function useStateFilter<State extends string>(states: readonly State[]): State {
  const wanted = useAddressQuery()[0].get('state');
  return states.find((state) => state === wanted) ?? states[0];
}

interface StateFilterProps<State extends string> {
  readonly states: readonly State[];
  readonly looks: Readonly<Record<State, StateLook>>;
  readonly counts: Readonly<Record<State, number>> | undefined;
}

export function StateFilter<State extends string>({ states, looks, counts }: StateFilterProps<State>): ReactNode {
  const [, changeQuery] = useAddressQuery();
  const options = states.map((value) => {
    const { icon: Icon, label }: StateLook = looks[value];
    return {
      value,
      label: (
        <>
          <Icon />
          {label} {counts && <span className="muted">{formatCount(counts[value])}</span>}
        </>
      ),
    };
  });
  return (
    <Segmented
      label="State"
      options={options}
      value={useStateFilter(states)}
      onChange={(state) => changeQuery({ state })}
    />
  );
}

interface ItemRowProps {
  readonly look: StateLook;
  readonly href: string;
  readonly title: string;
  readonly badges: ReactNode;
  readonly comments: number;
  /** The line under the title. */
  readonly children: ReactNode;
}

export function ItemRow({ look, href, title, badges, comments, children }: ItemRowProps): ReactNode {
  return (
    <li>
      <StateIcon {...look} />
      <div className="grow">
        <div className="row wrap">
          <Link className="list-title" href={href}>
            {title}
          </Link>
          {badges}
        </div>
        <div className="meta">{children}</div>
      </div>
      {comments > 0 && (
        <span className="meta" role="img" aria-label={plural(comments, 'comment')}>
          <MessageSquare />
          {comments}
        </span>
      )}
    </li>
  );
}
