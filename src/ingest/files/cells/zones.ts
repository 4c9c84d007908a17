import { Calendar } from '../../../events/calendar.js';
import { normalise } from '../words/lexicon.js';

/** Square uses the names of Ruby on Rails. The rest of those are the city of an IANA zone. */
const NAMED: Record<string, string> = {
  ...{ easterntimeuscanada: 'America/New_York', centraltimeuscanada: 'America/Chicago' },
  ...{ mountaintimeuscanada: 'America/Denver', pacifictimeuscanada: 'America/Los_Angeles' },
  ...{ atlantictimecanada: 'America/Halifax', newfoundland: 'America/St_Johns' },
  ...{ arizona: 'America/Phoenix', alaska: 'America/Juneau', hawaii: 'Pacific/Honolulu' },
  ...{ indianaeast: 'America/Indiana/Indianapolis', saskatchewan: 'America/Regina' },
  ...{ edinburgh: 'Europe/London', canberra: 'Australia/Sydney', osaka: 'Asia/Tokyo' },
  ...{ sapporo: 'Asia/Tokyo', wellington: 'Pacific/Auckland', utc: 'UTC' },
};

/** In hours from UTC. Only abbreviations with one meaning: CST, IST and BST have several. */
export const OFFSETS: Record<string, number> = {
  ...{ Z: 0, UTC: 0, GMT: 0, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3, MSK: 3, BRT: -3 },
  ...{ EST: -5, EDT: -4, MST: -7, MDT: -6, PST: -8, PDT: -7, WIB: 7, HKT: 8, SGT: 8, JST: 9 },
  ...{ KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
};

/** IANA's fixed zones have the opposite sign. */
const fixedZoneOf = (hours: number): string => `Etc/GMT${hours > 0 ? '-' : '+'}${Math.abs(hours)}`;

const calendars = new Map<string, Calendar>();

/** Undefined for a name that is no zone's, or not surely one's. */
export function zoneNamed(cell: string): Calendar | undefined {
  const known = calendars.get(cell);
  if (known) return known;
  const key = normalise(cell);
  const ofCity = (zone: string): boolean =>
    normalise(zone.slice(zone.lastIndexOf('/') + 1)) === key;
  const name = cell.includes('/')
    ? cell
    : Object.hasOwn(OFFSETS, cell)
      ? fixedZoneOf(OFFSETS[cell])
      : Object.hasOwn(NAMED, key)
        ? NAMED[key]
        : Intl.supportedValuesOf('timeZone').find(ofCity);
  try {
    if (name !== undefined) calendars.set(cell, new Calendar(name));
  } catch {
    // It only looked like an IANA name.
  }
  return calendars.get(cell);
}
