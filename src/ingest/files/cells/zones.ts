import { Calendar } from '../../../events/calendar.js';
import { normalise } from '../layout/roles.js';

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
