import { MS_PER_DAY } from '../../events/calendar.js';
import { sumPresences } from '../../models/definitions/columns.js';
import { type Findings, type Fit, fitOnce } from '../../models/fit-once.js';
import { Models, SPEND } from '../../models/model.js';
import { sampleColumns } from '../../models/sample.js';
import type { Analysis } from '../../report/results/analysis.js';
import type { FileRun, Folded } from './file-run.js';
import { FILE_PARTITIONS } from './file-settings.js';
import { poolOf, type SamplePart } from './sample-parts.js';

/** Up to so many customers, or steps of journeys, every model is fitted to them all. */
const MOST_FITTED = { customers: 100_000, steps: 200_000 };
const SAMPLE_ROWS = 65_536;

export interface FileSample {
  model: string;
  columns: readonly string[];
  count: number;
  /** To be called once, and before the next draw. */
  parts(): Promise<SamplePart[]>;
}

/** How many rows each partition may give to a model's sample. */
export function sampleSizesOf({ customers, steps }: Folded): {
  customers: number;
  journeys: number;
} {
  const sizeOf = (count: number, most: number): number =>
    count <= most ? count : SAMPLE_ROWS / FILE_PARTITIONS;
  return {
    customers: sizeOf(customers, MOST_FITTED.customers),
    journeys: sizeOf(steps, MOST_FITTED.steps),
  };
}

/** Each model's sample of everyone as they were on one day. */
export async function drawSamples(
  { workers, settings }: FileRun,
  today: number,
  sizes: ReturnType<typeof sampleSizesOf>,
): Promise<FileSample[]> {
  const drawn = await workers.onEach((worker, index) => worker.sample(index, today, sizes));
  return [...drawn[0].keys()].map((model) => {
    const found = drawn.flatMap((each) => each.get(model) ?? []);
    const count = found.reduce((sum, part) => sum + part.count, 0);
    const columns = sampleColumns(
      model,
      settings,
      sumPresences(found.map(({ presence }) => presence)),
      count,
    );
    const parts = (): Promise<SamplePart[]> =>
      workers.onEach((worker, index) => worker.samplePart(index, model, columns));
    return { model, columns, count, parts };
  });
}

export interface FileModels extends Pick<Analysis, 'models' | 'waiting'> {
  /** By segmentation, with how many members they are true of. */
  findings: Map<string, { found: Findings; fitted: number }>;
}

/** Fits the models side by side. */
export async function fitModels(
  run: FileRun,
  folded: Folded,
  isWanted: (model: string) => boolean = () => true,
): Promise<FileModels> {
  const drawn = await drawSamples(run, folded.today, sampleSizesOf(folded));
  const samples = drawn.filter(({ model }) => isWanted(model));
  const jobs = await Promise.all(
    samples.map(async (sample) => ({ ...sample, rows: await sample.parts() })),
  );
  const fits = new Map<string, Fit>();
  // The spend model takes longest, so it goes first. Its back-test later finds that thread's code compiled.
  const inOrder = jobs.toSorted((a, b) => Number(b.model === SPEND) - Number(a.model === SPEND));
  await run.workers.share(inOrder, async ({ model, columns, rows }, worker) => {
    const fit = worker
      ? await worker.fit(model, columns, rows)
      : fitOnce(model, poolOf(columns, rows), run.settings);
    fits.set(model, fit);
  });

  const all: FileModels = { models: new Models(), waiting: [], findings: new Map() };
  const blank = {
    version: 1,
    time: new Date(folded.today * MS_PER_DAY).toISOString(),
    clusters: null,
    spend: null,
    expense: null,
  };
  for (const { model, count } of samples) {
    const fit = fits.get(model) as Fit;
    if ('shortfall' in fit) all.waiting.push({ model, shortfall: fit.shortfall });
    else all.models.adopt({ name: model, ...blank, ...fit.content });
    if ('content' in fit && fit.findings)
      all.findings.set(model, { found: fit.findings, fitted: count });
  }
  return all;
}
