/** A cookie and not local storage, so that the server sends the right colours in the first paint. */
export const THEME_COOKIE = 'rowhouse_theme';

export type Theme = 'light' | 'dark' | 'system';

export const parseTheme = (text: string | undefined): Theme => (text === 'light' || text === 'dark' ? text : 'system');
