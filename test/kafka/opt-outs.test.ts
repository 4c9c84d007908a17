import { expect, test } from 'vitest';
import { FORMAT } from '../../src/store/record-format.js';
import { configOf } from '../audiences/engine.js';
import { NOON, shoppers } from '../support/api.js';
import { TestDeployment } from '../support/kafka.js';
import { profile } from '../support/sales.js';
import { configFile, run, tempFile, tempFolder, until } from '../support/shoal.js';

test("one partition's attribute ends the wait of all, and doctor reads the state beside the service", async (context) => {
  const kafka = new TestDeployment(context);
  const config = configOf({ mail: { when: 'not opted_out', existing: 'enter' } });
  const shoal = await kafka.serve({ config });
  const mail = async () => (await shoal.get('/audiences')).body.audiences.mail;
  const entries = () => shoal.metric('shoal_audience_changes_total', 'entered');
  const doctor = (change = {}, own = {}) => {
    const file = configFile({ ...config, ...change, kafka: { ...kafka.kafka, ...own } });
    return run('doctor', '--brokers', kafka.brokers, '--data', tempFolder(), '--config', file);
  };
  const failure = (message) => ({ status: 1, stdout: expect.stringMatching(message) });

  await kafka.send(shoppers(300));
  await until(async () => (await shoal.get('/segments')).body.customers === 300);
  const retries = shoal.logged('retrying').length;
  expect(await mail()).toMatchObject({ members: 0, waitingFor: [{ name: 'opted_out' }] });
  expect(await doctor()).toMatchObject(failure(/^fail +config +audiences.mail.when/m));

  await kafka.run('send', tempFile('customers.csv', 'customer_id,opted_out\nc1,true\n'));
  await kafka.send([profile('c1', NOON, { opted_out: false })]);
  await until(async () => (await mail()).members === 299);
  await until(async () => (await entries()) === 299);
  expect((await mail()).waitingFor).toEqual([]);

  expect(await doctor()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('customers: 300'),
  });
  expect(await doctor({}, { inputTopic: kafka.topic('other') })).toMatchObject(
    failure(/^fail +state .*kafka.inputTopic/m),
  );
  // A partition that doctor had fenced would have been taken again.
  expect(shoal.logged('retrying').slice(retries)).toEqual([]);

  await shoal.stop();
  const headers = { 'shoal-format': String(FORMAT + 1) };
  await kafka.sendMessages([{ key: 'rfm', value: '{}', headers }], 'models');
  expect(await doctor()).toMatchObject(failure(/^fail +state .*Run the newer Shoal/m));
});
