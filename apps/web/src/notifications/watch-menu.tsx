import { Check, ChevronDown, Eye, EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { WatchLevel } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { Popover } from '@/ui/popover';
import { ErrorNotice } from '@/ui/states';
import { useAction } from '@/ui/use-action';
import './notifications.css';

const levels = [
  {
    level: 'participating',
    button: 'Watch',
    label: 'Participating',
    hint: 'Mentions, and conversations that you are in',
  },
  { level: 'all', button: 'Watching', label: 'All activity', hint: 'Every pull request and issue' },
  { level: 'ignore', button: 'Ignoring', label: 'Ignore', hint: 'Nothing, not even mentions' },
] as const;

export function WatchMenu(): ReactNode {
  const { at } = useDatabase();
  const current = useApi('getWatch', at).answer?.data.level;
  const choose = useAction(([level, close]: [WatchLevel, () => void]) => change('setWatch', at, { level }).then(close));
  return (
    <Popover
      buttonClass="button compact"
      trigger={
        <>
          {current === 'ignore' ? <EyeOff /> : <Eye />}
          {levels.find(({ level }) => level === current)?.button ?? 'Watch'}
          <ChevronDown />
        </>
      }
    >
      {(close) => (
        <>
          {levels.map(({ level, label, hint }) => (
            <button
              key={level}
              type="button"
              className="nav-item watch-choice"
              aria-pressed={level === current}
              onClick={() => choose.run([level, close])}
            >
              <Check />
              <span>
                <strong>{label}</strong>
                <br />
                <span className="muted small">{hint}</span>
              </span>
            </button>
          ))}
          <ErrorNotice error={choose.error} />
        </>
      )}
    </Popover>
  );
}
