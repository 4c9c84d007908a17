// The tables of docs/configuration.md.
import {
  branchesOf,
  configJsonSchema,
  formsAt,
  settingsUnder,
} from '../dist/config/json-schema.js';
import { variableOf } from '../dist/config/overrides.js';
import { SECRETS } from '../dist/config/secrets.js';
import { code, table } from './markdown.js';

function rangeOf({ minimum, exclusiveMinimum, maximum }) {
  const [low, high] = [minimum, maximum].map((n) => (Math.abs(n) < 2 ** 52 ? n : undefined));
  if (exclusiveMinimum !== undefined) return ` above ${exclusiveMinimum}`;
  if (low === undefined) return '';
  return high === undefined ? ` from ${low}` : ` from ${low} to ${high}`;
}

function formOf(node) {
  if ('const' in node) return code(node.const);
  if (node.enum) return node.enum.map(code).join(', ');
  if (Array.isArray(node.type)) return 'expression';
  if (node.type === 'array') {
    const keys = Object.keys(node.items.properties ?? {});
    return keys.length > 0 ? `list of ${code(`{${keys.join(', ')}}`)}` : 'list';
  }
  if (node.type === 'object') return node.properties ? 'section' : 'map';
  if (node.type === 'string') return { date: 'date', uri: 'URL' }[node.format] ?? 'text';
  return `${node.type}${rangeOf(node)}`;
}

function rowsOf(settings, withVariables) {
  // A plain section has nothing to say that its settings do not.
  const told = settings.filter(({ node }) => node.description || !node.properties);
  return told.map(({ path, node }) => {
    const isPlain = node.default !== undefined && typeof node.default !== 'object';
    return [
      code(path.join('.')),
      ...(withVariables ? [code(variableOf(path))] : []),
      branchesOf(node).map(formOf).join(' or '),
      isPlain ? code(node.default) : '',
      (node.description ?? '').replaceAll('*', '\\*'),
    ];
  });
}

const GROUPS = {
  Service: ['data', 'http', 'log', 'sources', 'store', 'sweep'],
  Kafka: ['kafka'],
  Files: ['asOf', 'files'],
};

export function configReference() {
  const all = settingsUnder(configJsonSchema());
  const groupOf = ({ path }) =>
    Object.keys(GROUPS).find((title) => GROUPS[title].includes(path[0])) ?? 'Customers and models';
  const sections = [...Object.keys(GROUPS), 'Customers and models'].map((title) => {
    const rows = rowsOf(
      all.filter((setting) => groupOf(setting) === title),
      true,
    );
    return `## ${title}\n\n${table(['setting', 'variable', 'takes', 'default', 'meaning'], rows)}`;
  });
  const segmentation = formsAt(['segmentations', 'NAME']).find(({ properties }) => properties);
  const source = formsAt(['sources', 'NAME']).find(({ properties }) => properties);
  const audience = formsAt(['audiences', 'NAME']).find(({ properties }) => properties);
  const offer = audience.properties.offers.additionalProperties;
  const destination = formsAt(['destinations', 'NAME']).find(({ properties }) => properties);
  const secrets = Object.entries(SECRETS).map(([name, meaning]) => [code(name), meaning]);
  return [
    `${table(['variable', 'meaning'], secrets)}`,
    ...sections,
    '## A source\n\nThese settings go under `sources.NAME`. [Connect your shop](connect.md) and [Custom sources](sources.md) explain them.',
    table(
      ['setting', 'takes', 'default', 'meaning'],
      rowsOf(
        settingsUnder(source).filter(({ path }) => path.length === 1),
        false,
      ),
    ),
    '## An audience\n\nThese settings go under `audiences.NAME`. [Audiences](audiences.md) explains them.',
    table(['setting', 'takes', 'default', 'meaning'], rowsOf(settingsUnder(audience), false)),
    '## An offer\n\nThese settings go under `audiences.NAME.offers.OFFER`.',
    table(['setting', 'takes', 'default', 'meaning'], rowsOf(settingsUnder(offer), false)),
    '## A destination\n\nThese settings go under `destinations.NAME`. [Destinations](destinations.md) explains them.',
    table(['setting', 'takes', 'default', 'meaning'], rowsOf(settingsUnder(destination), false)),
    '## A segmentation\n\nThese settings go under `segmentations.NAME`. [Segments](segments.md) explains them.',
    table(['setting', 'takes', 'default', 'meaning'], rowsOf(settingsUnder(segmentation), false)),
  ].join('\n\n');
}
