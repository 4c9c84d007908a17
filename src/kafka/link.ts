import './repairs.js';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import kafkajs, { type Kafka } from 'kafkajs';
import type { Brokers } from './brokers.js';

/**
 * A kafkajs client that can be cut off at once. kafkajs itself waits for every request under way
 * before it disconnects, and retries on new sockets behind the caller's back.
 */
export class Link {
  readonly kafka: Kafka;
  readonly #sockets = new Set<Socket>();
  #isCut = false;

  constructor(
    private readonly brokers: Brokers,
    requestTimeout = 30_000,
  ) {
    this.kafka = new kafkajs.Kafka({
      brokers: [...brokers.addresses],
      sasl: brokers.sasl(),
      clientId: 'shoal',
      // What matters reaches our own log as an error that was thrown.
      logLevel: kafkajs.logLevel.NOTHING,
      connectionTimeout: 10_000,
      requestTimeout,
      // Each transaction first meets CONCURRENT_TRANSACTIONS for a few milliseconds, while the one
      // before it is being marked. The default would wait 300. All tries take about 3 seconds.
      retry: { initialRetryTime: 3, multiplier: 1.6, maxRetryTime: 500, retries: 15 },
      socketFactory: ({ host, port, onConnect }) => this.#connect(host, port, onConnect),
    });
  }

  cut(): void {
    this.#isCut = true;
    for (const socket of this.#sockets) socket.destroy(new Error('the connection was closed'));
  }

  #connect(host: string, port: number, onConnect: () => void): Socket {
    if (this.#isCut) throw new Error('the connection was closed');
    const secureContext = this.brokers.tls;
    // Proxies route by the server's name, which may not be an address.
    const servername = isIP(host) ? undefined : host;
    const socket = secureContext
      ? connectSecurely({ host, port, servername, secureContext }, onConnect)
      : connect({ host, port }, onConnect);
    socket.setNoDelay().setKeepAlive(true);
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}

/** Runs `use` with a link that is cut when it ends, or as soon as `signal` aborts. */
export async function withLink<Result>(
  brokers: Brokers,
  signal: AbortSignal | undefined,
  use: (link: Link) => Promise<Result>,
  requestTimeout?: number,
): Promise<Result> {
  signal?.throwIfAborted();
  const link = new Link(brokers, requestTimeout);
  try {
    return await (signal ? unlessAborted(signal, use(link)) : use(link));
  } finally {
    link.cut();
  }
}

/** Stops waiting for `work` as soon as `signal` aborts. */
export function unlessAborted<Result>(signal: AbortSignal, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
