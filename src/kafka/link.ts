import './repairs.js';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import kafkajs, { type Kafka } from 'kafkajs';
import type { Brokers } from './brokers.js';

/**
 * A kafkajs client whose sockets can all be closed immediately, with `cut`. kafkajs' own disconnect
 * waits for every in-flight request, and kafkajs retries on new sockets without telling the caller.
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
      // Failures that matter are thrown, and so reach Shoal's own log.
      logLevel: kafkajs.logLevel.NOTHING,
      connectionTimeout: 10_000,
      requestTimeout,
      // Each transaction first gets CONCURRENT_TRANSACTIONS for a few milliseconds, while the
      // broker writes the previous transaction's markers. kafkajs' default backoff would wait 300
      // ms. These retries take about 3 seconds in total.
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
    // Proxies route by the TLS server name (SNI), which must not be an IP address.
    const servername = isIP(host) ? undefined : host;
    const socket = secureContext
      ? connectSecurely({ host, port, servername, secureContext }, onConnect)
      : connect({ host, port }, onConnect);
    socket.setNoDelay().setKeepAlive(true);
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}

/** Runs `use` with a new link, and closes the link when `use` ends or `signal` aborts. */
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
