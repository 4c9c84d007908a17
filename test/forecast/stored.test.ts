import { expect, test } from 'vitest';
import { spendPredictionsOf } from '../../src/forecast/spend-forecast.js';
import { upgradeModel } from '../../src/store/migrations/messages.js';
import { DAY } from '../support/engine.js';
import { FORMATS, readFixture, storedModel } from '../support/fixtures.js';
import { foldAll, settingsFor } from './ledgers.js';

test.each(FORMATS)('the spend model of %s forecasts what it did when it was stored', (format) => {
  const { events, records } = readFixture(format, 'topics');
  const today = Math.floor(Math.max(...events.map(({ time }) => time)) / DAY);
  const customers = foldAll(events.filter(({ customerId }) => customerId !== 'c35'));
  const model = upgradeModel(storedModel(format, 'spend'), 1).spend;
  for (const { customerId, predictions } of records) {
    const customer = customers.find(({ id }) => id === customerId);
    expect(predictions).toMatchObject(spendPredictionsOf(customer, today, model, settingsFor()));
  }
});
