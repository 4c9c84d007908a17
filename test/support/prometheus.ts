import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { freePort } from '../../scripts/free-port.js';
import { needProgram } from './needs.js';
import { Child } from './process.js';
import { tempFolder, until } from './shoal.js';

/** A real Prometheus on the config in ops/, but for its targets, its token and its pace. */
export async function startPrometheus(context, instances, token = 'unused') {
  needProgram(context, 'prometheus');
  const cwd = tempFolder();
  const config = parse(readFileSync('ops/prometheus.yml', 'utf8'));
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs[0].static_configs[0].targets = instances.map(
    ({ url }) => new URL(url).host,
  );
  config.scrape_configs[0].authorization.credentials_file = 'token';
  writeFileSync(join(cwd, 'token'), token);
  writeFileSync(join(cwd, 'prometheus.yml'), stringify(config));
  cpSync('ops/alerts.yml', join(cwd, 'alerts.yml'));
  const address = `127.0.0.1:${await freePort()}`;
  const args = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    `--web.listen-address=${address}`,
  ];
  const server = new Child('prometheus', args, { cwd });
  onTestFinished(() => server.stop('SIGKILL'));
  await until(async () => (await fetch(`http://${address}/-/ready`)).ok);
  return {
    /** Each series of the answer, as its labels and its `value`. */
    async query(query) {
      const response = await fetch(
        `http://${address}/api/v1/query?${new URLSearchParams({ query })}`,
      );
      const { data, error } = await response.json();
      if (error) throw new Error(`${query}: ${error}`);
      return data.result.map(({ metric, value }) => ({ ...metric, value: Number(value[1]) }));
    },
  };
}
