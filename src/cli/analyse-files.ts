import { Fault } from '../base/errors.js';
import { BUILT_INS } from '../config/built-ins.js';
import type { Config } from '../config/schema.js';
import { describeMismatches, type Mismatches } from '../engine/mismatch-counter.js';
import { printable, quote } from '../events/refusal.js';
import { ALL_ATTRIBUTES, CATEGORY_SHARES } from '../models/definitions/segmentation.js';
import { OVERDUE, OWN_VARIABLES } from '../models/definitions/subject.js';
import { SPEND } from '../models/model.js';
import { type Analysed, type AnalysisOptions, analyse } from '../runtime/files/analysis.js';
import type { FileRun, Folded } from '../runtime/files/file-run.js';

/** The names that the models read, and that are neither Shoal's own nor anyone's attribute. Conditions have been checked. */
function unknownNames({ attributes, settings }: FileRun): string[] {
  const { segmentations, expense } = settings;
  const known = new Set([
    ...OWN_VARIABLES.customer,
    ...OWN_VARIABLES.journey,
    'today',
    OVERDUE,
    ALL_ATTRIBUTES,
    CATEGORY_SHARES,
    ...attributes.ofCustomers,
  ]);
  const unknown = [...segmentations, ...(expense ? [expense] : [])].flatMap((each) => {
    const expressions = each.derived.map(([, expression]) => expression);
    if ('target' in each) expressions.push(each.target);
    const read = [
      ...('rules' in each && each.method === 'rules' ? [] : each.features),
      ...each.limits.map(([name]) => name),
      ...expressions.flatMap(({ names, optionalNames }) =>
        names.map(({ name }) => name).filter((name) => !optionalNames.has(name)),
      ),
    ];
    return read.filter(
      (name) => !known.has(name) && !each.derived.some(([derived]) => derived === name),
    );
  });
  return [...new Set(unknown)];
}

export function warnOfMismatches(mismatches: Mismatches): void {
  for (const [setting, { count, example }] of Object.entries(mismatches))
    console.error(
      printable(`Warning: ${setting}: ${describeMismatches(count)}, such as ${quote(example)}.`),
    );
}

/** Fits every model, and says what the config asks for that the data does not have. */
export async function analyseFolded(
  run: FileRun,
  folded: Folded,
  config: Config,
  options: AnalysisOptions,
): Promise<Analysed> {
  const { settings } = run;
  for (const name of unknownNames(run)) {
    console.error(
      printable(
        `Warning: the config reads ${name}, and no customer has an attribute of that name.`,
      ),
    );
  }
  const analysis = await analyse(run, folded, options);
  warnOfMismatches(analysis.mismatches);
  if (analysis.overview.customers === 0)
    throw new Fault('customers.filter and customers.limits leave nobody. Check them.');
  const isAskedFor = (model: string): boolean =>
    model === 'rfm' ||
    model === SPEND ||
    model in config.segmentations ||
    (!BUILT_INS.has(model) && Boolean(settings.expense && !settings.expense.isObserved));
  const lines = analysis.waiting.map(({ model, shortfall }) => ({
    model,
    text: `No ${model} model: it needs ${shortfall}.`,
  }));
  for (const { text } of lines.filter(({ model }) => isAskedFor(model)))
    console.error(printable(text));
  const idle = lines.filter(({ model }) => !isAskedFor(model)).map(({ model }) => model);
  if (idle.length > 0) console.error(`The data has too little for: ${idle.join(', ')}.`);
  return analysis;
}
