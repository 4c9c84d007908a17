import { readFileSync } from 'node:fs';
import { configJsonSchema } from '../dist/config/json-schema.js';
import { commandReference } from './command-reference.js';
import { configReference } from './config-reference.js';
import { business } from './dashboards/business.js';
import { operator } from './dashboards/operator.js';
import { metricReference } from './metric-reference.js';
import { routeReference } from './route-reference.js';

const MARK = '<!-- From here on, `npm run schema` writes this page. -->';
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

/** A page's introduction is written by hand, and ends at the mark. */
function page(path, reference) {
  const [introduction] = readFileSync(new URL(`../${path}`, import.meta.url), 'utf8').split(MARK);
  return { [path]: `${introduction}${MARK}\n\n${reference}\n` };
}

/** What each generated file should hold, by its path in the repository. */
export async function generatedFiles() {
  return {
    'schemas/config.schema.json': json(configJsonSchema()),
    ...page('docs/configuration.md', configReference()),
    ...page('docs/commands.md', commandReference()),
    ...page('docs/routes.md', await routeReference()),
    ...page('docs/metrics.md', metricReference()),
    'ops/grafana/dashboards/business.json': json(business),
    'ops/grafana/dashboards/operator.json': json(operator),
  };
}
