// Where a sale came from, as the text that events and the sales log hold:
//
//   source/NAME          a source of the config
//   import/TIME/NAME     one run of `shoal send`, which began at that time, in epoch milliseconds

/** The name by which `shoal undo --source` means the sales that were sent as plain events. */
const EVENTS_SOURCE = 'events';

export const sourceOrigin = (name: string): string => `source/${name}`;

/** The origin of an event that does not name one. */
export const EVENTS_ORIGIN = sourceOrigin(EVENTS_SOURCE);

export const importOrigin = (name: string, startedAt: number): string =>
  `import/${startedAt}/${name}`;

export const isImport = (origin: string): boolean => origin.startsWith('import/');

export const isOrigin = (text: string): boolean => /^(source|import\/\d{1,15})\/./.test(text);

export function parseImport(origin: string): { name: string; startedAt: number } {
  const [, time, ...name] = origin.split('/');
  return { name: name.join('/'), startedAt: Number(time) };
}
