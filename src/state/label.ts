import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';

/** The segment that a customer or a journey is in. */
export interface Label {
  segmentation: string;
  id: number;
  name: string;
  since: number;
  /** The id of the segment before this one. */
  left: number | null;
  modelVersion: number;
}

export function labelIn(labels: readonly Label[], segmentation: string): Label | undefined {
  for (let i = 0; i < labels.length; i++)
    if (labels[i].segmentation === segmentation) return labels[i];
  return undefined;
}

/** Numbers the names that a partition's labels have had, so that a row holds none of them. */
export class LabelNames {
  readonly all: [segmentation: string, name: string][] = [];
  readonly #codes = new Map<string, Map<string, number>>();

  constructor(known: LabelNames['all'] = []) {
    for (const [segmentation, name] of known) this.#codeOf(segmentation, name);
  }

  readonly write = (out: ByteWriter, label: Label): void => {
    out.unsigned(this.#codeOf(label.segmentation, label.name));
    out.unsigned(label.id);
    out.time(label.since);
    out.unsigned(label.left === null ? 0 : label.left + 1);
    out.unsigned(label.modelVersion);
  };

  readonly read = (from: ByteReader): Label => {
    const names = this.#namesOf(from.unsigned());
    const id = from.unsigned();
    const since = from.time();
    const left = from.unsigned();
    return {
      segmentation: names[0],
      id,
      name: names[1],
      since,
      left: left === 0 ? null : left - 1,
      modelVersion: from.unsigned(),
    };
  };

  /** An audience's name is numbered as a label of no segmentation. */
  codeOfAudience(name: string): number {
    return this.#codeOf('', name);
  }

  audienceOf(code: number): string {
    return this.#namesOf(code)[1];
  }

  #namesOf(code: number): LabelNames['all'][number] {
    if (code >= this.all.length) throw new RangeError(`a row has the unknown label ${code}`);
    return this.all[code];
  }

  #codeOf(segmentation: string, name: string): number {
    const known = this.#codes.get(segmentation)?.get(name);
    if (known !== undefined) return known;
    const code = this.all.push([segmentation, name]) - 1;
    this.#codes.set(segmentation, (this.#codes.get(segmentation) ?? new Map()).set(name, code));
    return code;
  }
}
