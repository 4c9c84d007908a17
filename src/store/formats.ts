// Format 1. Avro stores no field names: any change here needs a new format and a migration.
// Money is a double that holds an integer, since avsc's longs end at 2^52.

import type { Progress } from '../engine/state.js';
import type { OrderMark } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import { customerCodec } from './customer-codec.js';
import { array, avroFormat, RecordFormat, record } from './record-format.js';

const labels = array(
  record('Label', {
    segmentation: 'string',
    id: 'int',
    name: 'string',
    since: 'long',
    left: ['null', 'int'],
    modelVersion: 'int',
  }),
);

export const customerFormat = new RecordFormat(customerCodec);

export const journeyFormat = avroFormat<Journey>(
  record('Journey', {
    customerId: 'string',
    itemId: 'string',
    first: 'long',
    last: 'long',
    views: 'long',
    favorites: 'long',
    carts: 'long',
    purchases: 'long',
    spent: 'double',
    labels,
  }),
);

export const orderFormat = avroFormat<OrderMark>(
  record('OrderMark', { day: 'int', promotion: 'boolean' }),
);

export const integerFormat = avroFormat<number>('long');

export const progressFormat = avroFormat<Progress>(
  record('Progress', {
    basis: record('Basis', {
      timeZone: 'string',
      eventFilter: ['null', 'string'],
      scopes: array('string'),
    }),
    now: ['null', 'long'],
    customers: 'long',
    erasures: 'long',
    transitions: 'long',
    profiles: 'long',
    sweptDay: ['null', 'int'],
    published: 'string',
    idsPurgedAt: 'long',
  }),
);

/** For records that are stored as they are published, in JSON. */
export const textFormat = avroFormat<string>('string');
