import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';

/** The segment that a customer or a journey is in. */
export interface Label {
  segmentation: string;
  id: number;
  name: string;
  since: number;
  /** The id of the previous segment. */
  left: number | null;
  modelVersion: number;
}

export function labelIn(labels: readonly Label[], segmentation: string): Label | undefined {
  for (let i = 0; i < labels.length; i++)
    if (labels[i].segmentation === segmentation) return labels[i];
  return undefined;
}

/** Dictionary encoding for a partition's label names, so that rows store only small codes. */
export class LabelNames {
  readonly all: [segmentation: string, name: string][] = [];
  /** By segmentation, then by name. */
  readonly #codes = new Map<string, Map<string, number>>();

  constructor(known: LabelNames['all'] = []) {
    for (const [segmentation, name] of known) this.#add(segmentation, name);
  }

  write(out: ByteWriter, labels: readonly Label[]): void {
    out.unsigned(labels.length);
    for (let i = 0; i < labels.length; i++) {
      const { segmentation, id, name, since, left, modelVersion } = labels[i];
      out.unsigned(this.#codeOf(segmentation, name));
      out.unsigned(id);
      out.time(since);
      out.unsigned(left === null ? 0 : left + 1);
      out.unsigned(modelVersion);
    }
  }

  read(from: ByteReader): Label[] {
    const labels: Label[] = [];
    for (let count = from.count(); count > 0; count--) {
      const names = this.#namesOf(from.unsigned());
      const id = from.unsigned();
      const since = from.time();
      const left = from.unsigned();
      labels.push({
        segmentation: names[0],
        id,
        name: names[1],
        since,
        left: left === 0 ? null : left - 1,
        modelVersion: from.unsigned(),
      });
    }
    return labels;
  }

  /**
   * Encodes any other name, such as an audience's or an offer's, as a label of the segmentation ''.
   */
  codeOfName(name: string): number {
    return this.#codeOf('', name);
  }

  nameOf(code: number): string {
    return this.#namesOf(code)[1];
  }

  #namesOf(code: number): LabelNames['all'][number] {
    if (code >= this.all.length) throw new RangeError(`a row has the unknown label ${code}`);
    return this.all[code];
  }

  #codeOf(segmentation: string, name: string): number {
    return this.#codes.get(segmentation)?.get(name) ?? this.#add(segmentation, name);
  }

  #add(segmentation: string, name: string): number {
    const code = this.all.push([segmentation, name]) - 1;
    this.#codes.set(segmentation, (this.#codes.get(segmentation) ?? new Map()).set(name, code));
    return code;
  }
}
