/** A fault in the user's file or options. The message says where it is, and what to do. */
export class TabularError extends Error {
  override readonly name = 'TabularError';
}

/** A value, short enough for a message. */
export function shown(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
