import { dateFromDays, daysFromDate } from '@rowhouse/values';

/** 0 is Sunday. `days` counts from 1970, which began on a Thursday. */
export function weekdayOf(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

/**
 * The day on which a year's week 1 starts, in one of WEEK's eight modes. Weeks start on Monday in the odd modes.
 * Week 1 is the first with four days in the year in modes 1, 3, 4 and 6, and otherwise the first whole one.
 */
export function startOfWeekOne(year: number, mode: number): number {
  const newYear = daysFromDate(year, 1, 1);
  const intoWeek = weekdayOf(newYear - (mode & 1));
  const mostDaysMissing = [1, 3, 4, 6].includes(mode) ? 3 : 0;
  return newYear - intoWeek + (intoWeek <= mostDaysMissing ? 0 : 7);
}

/** In modes 2, 3, 6 and 7 a week may belong to a neighbouring year. In the others, days before week 1 are in week 0. */
export function weekOf(days: number, mode: number): { readonly year: number; readonly week: number } {
  let { year } = dateFromDays(days);
  if (mode & 2) {
    if (days < startOfWeekOne(year, mode)) year--;
    else if (days >= startOfWeekOne(year + 1, mode)) year++;
  }
  return { year, week: Math.floor((days - startOfWeekOne(year, mode)) / 7) + 1 };
}
