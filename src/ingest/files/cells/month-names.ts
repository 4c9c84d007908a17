import { LANGUAGES } from '../words/languages/all.js';

let months: Map<string, number> | undefined;

function listMonths(): Map<string, number> {
  const all = new Map([
    ['sept', 9],
    ['mrz', 3],
  ]);
  // Beside a day, some languages put the month in another case. The first language to use a name keeps it.
  const forms = [
    { month: 'long' },
    { month: 'short' },
    { month: 'long', day: 'numeric' },
    { month: 'short', day: 'numeric' },
  ] as const;
  for (const { code } of LANGUAGES) {
    for (const form of forms) {
      const format = new Intl.DateTimeFormat(code, { ...form, timeZone: 'UTC' });
      for (let i = 0; i < 12; i++) {
        const part = format.formatToParts(Date.UTC(2000, i)).find(({ type }) => type === 'month');
        const name = part?.value.toLowerCase().replace('.', '') ?? '';
        if (!all.has(name)) all.set(name, i + 1);
      }
    }
  }
  return all;
}

/** The number, from 1, of a month's name or its abbreviation. */
export function monthNamed(name: string): number | undefined {
  months ??= listMonths();
  return months.get(name.toLowerCase());
}
