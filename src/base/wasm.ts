// Loads the loops of assembly/. Each has a plain version, for where this gives nothing.

const PAGE_BYTES = 65_536;

interface Exports {
  memory: { buffer: ArrayBuffer; grow(pages: number): void };
  heapBase(): number;
}

/** Node's types leave it to the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export class Kernel<Loops> {
  readonly loops: Loops & Exports;
  /** The memory is the caller's from here on. */
  readonly start: number;

  constructor(bytes: Uint8Array) {
    this.loops = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as Loops & Exports;
    this.start = this.loops.heapBase();
  }

  /** Its memory, of at least this length. Views of it hold until it has to grow. */
  memory(length: number): ArrayBuffer {
    const { memory } = this.loops;
    const lacking = length - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return memory.buffer;
  }
}

/** Undefined on a processor without SIMD, under --jitless, or where `ulimit -v` leaves no room. */
export function loadKernel<Loops>(name: string): Kernel<Loops> | undefined {
  const { readFileSync } = process.getBuiltinModule('node:fs');
  const bytes = readFileSync(new URL(`../../dist/wasm/${name}.wasm`, import.meta.url));
  try {
    return new Kernel(bytes);
  } catch {
    return undefined;
  }
}
