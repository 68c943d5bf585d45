'use client';

import type { ReactNode } from 'react';
import type { Series, Status } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { formatBytes, formatCount, formatShortCount } from '@/text/format';
import { Link } from '@/ui/link';
import { Section } from '@/ui/section';
import { Segmented } from '@/ui/segmented';
import { Notice } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { Plot, type Steps } from './plot';
import './status.css';

const PERIODS = [
  { value: '6h', label: '6 hours' },
  { value: '24h', label: 'Day' },
  { value: '7d', label: 'Week' },
  { value: '30d', label: 'Month' },
] as const;

const COUNTED = { requests: 'API requests', queries: 'Queries', pushes: 'Pushes', jobs: 'Jobs', mail: 'Mail' } as const;

export function StatusPage(): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const period = PERIODS.find(({ value }) => value === query.get('period'))?.value ?? '24h';
  const status = useApi('adminGetStatus', { period }, { refreshInterval: 30_000, keepPreviousData: true });
  const picker = (
    <Segmented
      label="Period"
      value={period}
      options={PERIODS}
      onChange={(chosen) => changeQuery({ period: chosen }, 'replace')}
    />
  );
  return (
    <Loaded resource={status}>
      {({ data }) => (
        <>
          <Section title="Status">
            <Warnings {...data} />
            <Figures {...data} />
          </Section>
          <Section
            title="Activity"
            action={picker}
            about={`Each bar is ${stepName(data.step_seconds)}. Failures are in red.`}
          >
            <Plots status={data} steps={{ startsAt: Date.parse(data.starts_at), stepMs: data.step_seconds * 1000 }} />
          </Section>
        </>
      )}
    </Loaded>
  );
}

const stepName = (seconds: number): string => (seconds < 3600 ? `${seconds / 60} minutes` : `${seconds / 3600} hours`);

function Warnings({ disk, mail_problem }: Status): ReactNode {
  return (
    <>
      {disk.free_bytes < Math.min(disk.total_bytes / 10, 20e9) && (
        <Notice tone="warning">
          The disk is nearly full. Make room, or run <code>rowhouse admin gc</code>.
        </Notice>
      )}
      {mail_problem && (
        <Notice tone="bad">
          <p className="prose">
            <Link href="/settings/mail">Mail is failing</Link>: {mail_problem}
          </p>
        </Notice>
      )}
    </>
  );
}

function Figures({ users, databases, jobs_running, jobs_queued, disk }: Status): ReactNode {
  const figures = [
    ['Users', formatCount(users)],
    ['Databases', formatCount(databases)],
    ['Jobs running', formatCount(jobs_running), `${formatCount(jobs_queued)} waiting`],
    ['Disk free', formatBytes(disk.free_bytes), `of ${formatBytes(disk.total_bytes)}`],
  ];
  return (
    <dl className="figures">
      {figures.map(([name, value, note]) => (
        <div key={name} className="card">
          <dt className="muted small">{name}</dt>
          <dd>
            {value} <span className="muted small">{note}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

function summaryOf({ counts, failed, mean_ms }: Series): string {
  const [all, failures] = [counts, failed].map((steps) => steps.reduce((total, count) => total + count, 0));
  if (all === 0) return 'None';
  const parts = [
    `${formatCount(all)} in all`,
    failures > 0 && `${formatCount(failures)} failed`,
    mean_ms !== null && `${formatCount(Math.round(mean_ms))} ms on average`,
  ];
  return parts.filter(Boolean).join(' · ');
}

function Plots({ status, steps }: { readonly status: Status; readonly steps: Steps }): ReactNode {
  const bytes = status.storage_bytes;
  return (
    <div className="plots">
      {Object.entries(COUNTED).map(([name, title]) => {
        const series = status[name as keyof typeof COUNTED];
        return (
          <Plot
            key={name}
            {...steps}
            title={title}
            summary={summaryOf(series)}
            values={series.counts}
            failed={series.failed}
            format={formatShortCount}
          />
        );
      })}
      <Plot
        {...steps}
        levels
        title="Storage"
        summary={`${formatBytes(bytes.at(-1) ?? 0)} of databases`}
        values={bytes}
        format={formatBytes}
      />
    </div>
  );
}
