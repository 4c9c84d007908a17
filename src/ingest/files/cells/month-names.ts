/** Fixed, so that the machine's locale decides nothing. */
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'];

let months: Map<string, number> | undefined;

function listMonths(): Map<string, number> {
  const all = new Map([
    ['sept', 9],
    ['mrz', 3],
  ]);
  for (const language of LANGUAGES) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      for (let i = 0; i < 12; i++) {
        all.set(format.format(Date.UTC(2000, i)).toLowerCase().replace('.', ''), i + 1);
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
