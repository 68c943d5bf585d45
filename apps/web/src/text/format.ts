const grouped = new Intl.NumberFormat('en');
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });
const relative = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

export const formatCount = (count: number): string => grouped.format(count);

/** For narrow places: exact below 10,000, then `12.3K`. */
export const formatShortCount = (count: number): string => (count < 10_000 ? grouped : compact).format(count);

export const plural = (count: number, noun: string, nouns = `${noun}s`): string =>
  `${formatCount(count)} ${count === 1 ? noun : nouns}`;

export function formatBytes(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

export const formatDay = (date: Date): string => date.toLocaleDateString('en', { dateStyle: 'medium' });

export function formatAge(date: Date, now: Date): string {
  const minutes = Math.trunc((date.getTime() - now.getTime()) / 60_000);
  const distance = Math.abs(minutes);
  if (distance < 1) return 'just now';
  if (distance < 60) return relative.format(minutes, 'minute');
  if (distance < 24 * 60) return relative.format(Math.trunc(minutes / 60), 'hour');
  if (distance < 30 * 24 * 60) return relative.format(Math.trunc(minutes / (24 * 60)), 'day');
  return `on ${formatDay(date)}`;
}

export const shortHash = (hash: string): string => hash.slice(0, 8);

export const isCommitHash = (ref: string): boolean => /^[0-9a-v]{32}$/.test(ref);

export const refLabel = (ref: string): string => (isCommitHash(ref) ? shortHash(ref) : ref);

export function splitMessage(message: string): { subject: string; body: string } {
  const [subject, ...rest] = message.trim().split('\n');
  return { subject, body: rest.join('\n').trim() };
}
