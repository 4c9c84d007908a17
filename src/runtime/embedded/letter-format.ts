import { avroFormat, type RecordFormat, record } from '../../store/record-format.js';
import type { DeadLetter } from '../dead-letter.js';

export type StoredLetter = Omit<DeadLetter, 'position'>;

const format = avroFormat<StoredLetter & { ofSource: string }>(
  record('DeadLetter', {
    code: 'string',
    reason: 'string',
    value: ['null', 'bytes'],
    truncated: 'boolean',
  }),
  { schema: record('OfSource', { ofSource: 'string' }), defaults: () => ({ ofSource: '{}' }) },
);

export const letterFormat: RecordFormat<StoredLetter> = {
  encode: (key, { source, metadata, ...letter }) =>
    format.encode(key, { ...letter, ofSource: JSON.stringify({ source, metadata }) }),
  decode(key, bytes, where) {
    const { ofSource, ...letter } = format.decode(key, bytes, where);
    return { ...letter, ...JSON.parse(ofSource) };
  },
};
