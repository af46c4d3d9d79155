import { SECOND_FACTOR, type Dialect } from './draft.js';
import type { RowReader } from './row-reader.js';

const DAY_MS = 24 * 60 * 60 * 1000;
/** Identity has no flag for a disabled account. Applications set a lockout that does not end. */
const LASTING_LOCKOUT_MS = 30 * DAY_MS;

const LOCKOUT_END = ['lockoutend', 'lockoutenddateutc'];
const BOOKKEEPING = ['normalizedusername', 'normalizedemail', 'securitystamp', 'concurrencystamp', 'accessfailedcount'];

/** The days that a date may mean: two for one such as 01/02/2030, and none if it is no date. */
function readings(text: string): number[] {
  if (text === 'infinity') return [Infinity];
  const [, first = '', second = '', third = ''] = /^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?!\d)/.exec(text) ?? [];
  const day = (year: string, month: string, date: string): number[] =>
    year.length === 4 && Number(month) <= 12 && Number(date) <= 31
      ? [Date.UTC(Number(year), Number(month) - 1, Number(date))]
      : [];
  return [...day(first, second, third), ...day(third, first, second), ...day(third, second, first)];
}

function isLockedForGood(row: RowReader, now: number): boolean {
  const end = row.text(LOCKOUT_END);
  // Identity heeds the date only while this flag is set.
  if (row.flag(['lockoutenabled']) === false || end === undefined) return false;
  const days = readings(end);
  const lasting = days.filter((day) => day > now + LASTING_LOCKOUT_MS);
  if (days.length === 0 || (lasting.length > 0 && lasting.length < days.length)) {
    row.fault(LOCKOUT_END, 'is not a date with one meaning. Write it as 2030-12-31.');
  } else if (lasting.length === 0 && days.some((day) => day + DAY_MS > now)) {
    row.warnings.add('had a lockout that ends within 30 days, which is not imported');
  }
  return lasting.length > 0;
}

export const aspnet: Dialect = {
  name: 'ASP.NET Identity',
  recognises: (row) => row.has('emailconfirmed', 'twofactorenabled', ...LOCKOUT_END, ...BOOKKEEPING),
  complete(draft, row, now) {
    row.ignore([...BOOKKEEPING, 'phonenumberconfirmed']);
    if (row.flag(['twofactorenabled'])) row.warnings.add(SECOND_FACTOR);
    return { ...draft, disabled: isLockedForGood(row, now) || draft.disabled };
  },
};
