// Settings that are given as text: by a SHOAL_* variable, or by --set.
import { UsageError } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import { configJsonSchema, formsAt, settingsUnder } from './json-schema.js';
import { isNamedSecret, SECRETS } from './secrets.js';

/** A flag or variable that stands for a setting, such as `--port` for `http.port`. */
export interface Override {
  flag: string;
  path: string[];
  value: unknown;
}

type Environment = Record<string, string | undefined>;

const NOT_SETTINGS = [
  'SHOAL_CONFIG',
  ...Object.keys(SECRETS).flatMap((name) => [name, `${name}_FILE`]),
];
/** Kubernetes sets these for any Service whose name starts with "shoal". */
const isServiceLink = (name: string, value: string): boolean =>
  /_SERVICE_(HOST|PORT)|_PORT_\d+_/.test(name) || (name.endsWith('_PORT') && value.includes('://'));

/** `kafka.groupId` is `SHOAL_KAFKA_GROUP_ID`. */
export function variableOf(path: readonly string[]): string {
  return `SHOAL_${path.join('_').replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

function pathsByVariable(): Map<string, string[]> {
  return new Map(settingsUnder(configJsonSchema()).map(({ path }) => [variableOf(path), path]));
}

/** An empty one counts as not set, as Compose and CI systems pass on what they lack that way. */
function ourVariables(env: Environment): string[] {
  return Object.keys(env).filter((name) => {
    const value = env[name];
    return name.startsWith('SHOAL_') && value && !isServiceLink(name, value);
  });
}

/** The `SHOAL_*` variables that mean nothing to Shoal. */
export function unknownVariables(env: Environment): string[] {
  const paths = pathsByVariable();
  return ourVariables(env).filter(
    (name) => !paths.has(name) && !NOT_SETTINGS.includes(name) && !isNamedSecret(name),
  );
}

export async function variableOverrides(env: Environment): Promise<Override[]> {
  const given = ourVariables(env);
  if (given.length === 0) return [];
  const paths = pathsByVariable();
  // Other programs may use the prefix too, so only a near miss is refused.
  for (const unknown of unknownVariables(env)) {
    const { name, edits } = nearest(unknown, [...paths.keys(), ...NOT_SETTINGS]);
    if (edits <= 2 && Math.abs(name.length - unknown.length) <= 2 && unknown.length > 10) {
      throw new UsageError(`${unknown}: unknown variable; did you mean ${name}?`);
    }
  }
  const set = [...paths].filter(([name]) => given.includes(name));
  return Promise.all(set.map(([name, path]) => fromText(name, path, env[name] ?? '')));
}

export async function assignmentOverride(assignment: string): Promise<Override> {
  const [, setting, text] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (!setting) throw new UsageError('--set: write SETTING=VALUE, such as kafka.prefix=shop.');
  return fromText(`--set ${setting}`, setting.split('.'), text);
}

async function fromText(flag: string, path: string[], text: string): Promise<Override> {
  const forms = formsAt(path);
  if (forms.every(({ type }) => type === 'string')) return { flag, path, value: text };
  const isList = forms.every(({ items }) => items?.type === 'string');
  if (isList && !text.startsWith('[')) {
    return { flag, path, value: text.split(',').map((entry) => entry.trim()) };
  }
  const document = (await import('yaml')).parseDocument(text, { prettyErrors: false });
  if (document.errors.length > 0) throw new UsageError(`${flag}: ${document.errors[0].message}`);
  try {
    return { flag, path, value: document.toJS() };
  } catch {
    // Such as `*total`, which YAML takes for an alias.
    return { flag, path, value: text };
  }
}
