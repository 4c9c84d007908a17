// Remote procedure calls between the main thread and a worker, in both directions and in order.
import { type MessagePort, Worker, type WorkerOptions } from 'node:worker_threads';
import { codeOf, ERRORS_BY_CODE, Fault, messageOf } from './errors.js';

/** An object in another thread. Arguments and results are copied, and lose their classes. */
export type Remote<Api> = {
  [Name in keyof Api]: Api[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

type Failure = { code: unknown; name: string; message: string; stack: string | undefined };
type Message =
  | { id: number; method: string; args: unknown[] }
  | { id: number; result?: unknown; failure?: Failure };

const transfers = new WeakMap<object, ArrayBuffer[]>();

/** Marks an argument or a result whose buffers are to be transferred, not copied. */
export function transfer<Value extends object>(value: Value, buffers: ArrayBufferLike[]): Value {
  transfers.set(value, buffers as ArrayBuffer[]);
  return value;
}

const buffersOf = (values: unknown[]): ArrayBuffer[] =>
  values.flatMap((value) => transfers.get(value as object) ?? []);

function failureOf(thrown: unknown): Failure {
  // An aggregate error has no useful message, so report its first member.
  const error = (thrown as { errors?: unknown[] } | undefined)?.errors?.[0] ?? thrown;
  const { name = 'Error', stack } = error instanceof Error ? error : {};
  return { code: codeOf(error), name, message: messageOf(error), stack };
}

function errorOf({ code, name, message, stack }: Failure): Error {
  const bug = [TypeError, RangeError].find((kind) => kind.name === name);
  const Kind = ERRORS_BY_CODE.get(String(code)) ?? bug ?? Error;
  return Object.assign(new Kind(message), { stack });
}

class Channel<Api> {
  readonly remote = new Proxy({} as Remote<Api>, {
    get:
      (_, method: string) =>
      (...args: unknown[]) =>
        this.#call(method, args),
  });
  readonly #waiting = new Map<
    number,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();
  #calls = 0;
  #end: Error | undefined;

  constructor(private readonly port: Worker | MessagePort) {}

  serve(local: object): void {
    this.port.on('message', async (message: Message) => {
      const { id } = message;
      if (!('method' in message)) {
        if (message.failure) this.#waiting.get(id)?.reject(errorOf(message.failure));
        else this.#waiting.get(id)?.resolve(message.result);
        this.#waiting.delete(id);
        return;
      }
      try {
        const result = await Reflect.apply(Reflect.get(local, message.method), local, message.args);
        this.port.postMessage({ id, result }, buffersOf([result]));
      } catch (error) {
        this.port.postMessage({ id, failure: failureOf(error) });
      }
    });
  }

  /** Rejects all pending and future calls. */
  close(error: Error): void {
    this.#end ??= error;
    for (const { reject } of this.#waiting.values()) reject(this.#end);
    this.#waiting.clear();
  }

  #call(method: string, args: unknown[]): Promise<unknown> {
    const answer = new Promise((resolve, reject) => {
      if (this.#end) throw this.#end;
      const id = this.#calls++;
      this.port.postMessage({ id, method, args }, buffersOf(args));
      this.#waiting.set(id, { resolve, reject });
    });
    // Callers may ignore the result, so a dead thread must not cause an unhandled rejection.
    answer.catch(() => undefined);
    return answer;
  }
}

export interface ThreadOptions extends Pick<WorkerOptions, 'resourceLimits'> {
  /**
   * The worker's module, such as `runtime/learner-worker`. The module exports `start(data, host)`,
   * which returns the object whose methods `remote` calls.
   */
  module: string;
  data: unknown;
  /** The object whose methods the worker may call. */
  host?: object;
  /** A sentence that is appended to the "worker thread has died" error. */
  consequence: string;
}

/** A worker thread. If it dies, every call to it fails with a Fault that says so. */
export class Thread<Api> {
  readonly remote: Remote<Api>;
  readonly #worker: Worker;

  constructor({ module, data, host = {}, consequence, resourceLimits }: ThreadOptions) {
    // Flags such as --input-type are for the main script, and would stop the thread.
    const options = { workerData: { module, data }, execArgv: [], resourceLimits };
    this.#worker = new Worker(new URL('../../dist/base/thread-main.js', import.meta.url), options);
    const channel = new Channel<Api>(this.#worker);
    const die = (reason: string): void =>
      channel.close(new Fault(`A worker thread has died (${reason}). ${consequence}`));
    this.#worker.on('error', (error) => die(messageOf(error)));
    this.#worker.on('exit', (status) => die(`it exited with status ${status}`));
    channel.serve(host);
    this.remote = channel.remote;
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** The worker's end of a `Thread`. */
export async function serveModule(
  port: MessagePort,
  { module, data }: Pick<ThreadOptions, 'module' | 'data'>,
): Promise<void> {
  const { start } = await import(`../${module}.js`);
  const channel = new Channel(port);
  channel.serve(start(data, channel.remote));
}

/** Epoch milliseconds from a monotonic clock, comparable between threads. */
export const preciseNow = (): number => performance.timeOrigin + performance.now();
