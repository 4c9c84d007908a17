/** A put, or with a null value a delete. */
export type Change = [key: string | Buffer, value: Buffer | null];

/** The keys that start with `prefix`, after `after` and before `before`, in byte order. */
export interface Range {
  prefix: string;
  after?: string;
  before?: string;
  limit?: number;
}

/** Ordered bytes under keys of text. */
export interface Disk {
  get(key: string): Buffer | undefined;
  scan(range: Range): Promise<[key: string, value: Buffer][]>;
  /** All or nothing. With `sync` it also survives a power cut. The bytes are copied at once. */
  write(changes: Iterable<Change>, sync: boolean): Promise<void>;
}

/** For rows that stay in memory. */
export const NO_DISK: Disk = {
  get: () => undefined,
  scan: async () => [],
  write: async () => undefined,
};
