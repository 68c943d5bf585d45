const TIME_HINT = /^\s*select\s*\/\*\+[^*]*?\bmax_execution_time\s*\(\s*(\d+)\s*\)/i;

/** In milliseconds, or 0 for none. A query's hint may shorten the session's limit, but not lift one that a host set. */
export function timeLimitOf(sql: string, sessionLimit: number): number {
  const hinted = Number(TIME_HINT.exec(sql)?.[1] ?? 0);
  return hinted > 0 && sessionLimit > 0 ? Math.min(hinted, sessionLimit) : hinted || sessionLimit;
}
