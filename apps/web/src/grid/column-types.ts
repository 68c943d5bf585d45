export const isNumericType = (type: string): boolean =>
  /^((tiny|small|medium|big)?int|decimal|float|double)\b/i.test(type);

export const isJsonType = (type: string): boolean => type.toLowerCase() === 'json';

/** `varchar(40) COLLATE …` and `enum('a','b',…)` are too long for a column's heading. */
export const shortType = (type: string): string =>
  type.replace(/^(enum|set)\(.*/is, '$1').replace(/ (character set|collate) .*/i, '');

export const isBinaryType = (type: string): boolean => /^(\w*blob|\w*binary|bit)\b/.test(type);

/** Shown as bytes, but neither compared nor written as such. */
export const isOpaqueType = (type: string): boolean =>
  /^(vector|geom\w*|(multi)?(point|linestring|polygon))\b/.test(type);
