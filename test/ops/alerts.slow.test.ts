import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readProjectFile, tableUnder } from '../support/manual.js';
import { needProgram } from '../support/needs.js';
import { Child } from '../support/process.js';

// The token's file exists only in the container. business-dashboard.test.ts runs Prometheus on this config.
test.for(['check config --syntax-only ops/prometheus.yml', 'test rules ops/alerts.test.yml'])(
  'promtool %s passes',
  async (command, context) => {
    needProgram(context, 'promtool');
    const { status, stdout, stderr } = await new Child('promtool', command.split(' ')).exited;
    expect(status, stdout + stderr).toBe(0);
  },
);

test('each alert has a test in which it fires, and a row in the runbook', () => {
  const alerts = parse(readProjectFile('ops/alerts.yml')).groups[0].rules.map(({ alert }) => alert);
  const fired = parse(readProjectFile('ops/alerts.test.yml'))
    .tests.flatMap((each) => each.alert_rule_test)
    .filter((each) => each.exp_alerts.length > 0);
  expect(fired.map(({ alertname }) => alertname)).toEqual(alerts);
  expect(tableUnder('docs/operations.md', 'Runbook').map(([name]) => name)).toEqual(alerts);
});
