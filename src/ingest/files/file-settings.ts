import type { Config } from '../../config/schema.js';
import type { Answer } from './question.js';

export type FileSettings = Config['files'];

/** The answer wins over the settings, role by role and word by word. */
export function withAnswer(
  settings: FileSettings,
  { columns = {}, statuses, types, ...rest }: Answer,
): FileSettings {
  const { price, amount, orderTotal, ...others } = settings.columns;
  // These three are one choice: where the money comes from.
  const hasMoney = [columns.price, columns.amount, columns.orderTotal].some(
    (choice) => choice && choice !== 'none',
  );
  return {
    ...settings,
    ...Object.fromEntries(givenIn(rest)),
    columns: { ...(hasMoney ? others : settings.columns), ...Object.fromEntries(givenIn(columns)) },
    statuses: { ...settings.statuses, ...statuses },
    types: { ...settings.types, ...types },
  };
}

export const givenIn = (values: object): [string, unknown][] =>
  Object.entries(values).filter(([, value]) => value !== undefined);
