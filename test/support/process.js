// Runs the built `shoal` command as a user would. Plain JavaScript, so that the soak can use it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../bin/shoal.js', import.meta.url));

/** Polls until `check` neither throws nor gives false, null or undefined. */
export async function until(check, timeoutMs = 90_000) {
  const deadline = Date.now() + timeoutMs;
  for (let pause = 20; ; pause = Math.min(300, pause * 1.5)) {
    const startedAt = Date.now();
    let failure = new Error(`Timed out waiting for ${check}`);
    try {
      const value = await check();
      if ((value ?? false) !== false) return value;
    } catch (error) {
      failure = error;
    }
    if (Date.now() > deadline) throw failure;
    // A costly check must leave the CPU to what it is waiting for.
    await sleep(Math.max(pause, Math.min(2_000, 2 * (Date.now() - startedAt))));
  }
}

export class Child {
  stdout = '';
  stderr = '';

  constructor(command, args, { env, input, cwd } = {}) {
    // kafkajs changes its retries when NODE_ENV is "test".
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SHOAL_'));
    const all = { ...Object.fromEntries(inherited), NODE_ENV: undefined, ...env };
    this.process = spawn(command, args, { env: all, cwd });
    for (const name of ['stdout', 'stderr']) {
      this.process[name].setEncoding('utf8').on('data', (text) => {
        this[name] += text;
      });
    }
    this.process.stdin.on('error', () => {}).end(input);
    this.exited = once(this.process, 'close').then(([status, signal]) => {
      this.hasExited = true;
      if (signal && !this.process.killed) this.stderr += `It was ended by ${signal}\n`;
      return { status, stdout: this.stdout, stderr: this.stderr };
    });
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.exited;
  }
}

/** Adds a client of the service to something that has its `stderr`, and `hasExited`. */
export const withClient = (Base) =>
  class extends Base {
    async listening() {
      const find = () => /Listening on (http:[^"\s]+)/.exec(this.stderr)?.[1];
      await until(() => find() ?? this.hasExited);
      this.url = find();
      if (!this.url) throw new Error(`shoal did not start: ${this.stderr}`);
      return this;
    }

    async ready() {
      await this.listening();
      await until(async () => this.hasExited || (await this.get('/readyz')).status === 200);
      if (this.hasExited) throw new Error(`shoal has stopped: ${this.stderr}`);
      return this;
    }

    async get(path, init) {
      const response = await fetch(this.url + path, init);
      const text = await response.text();
      const isJson = response.headers.get('content-type')?.startsWith('application/json');
      return {
        status: response.status,
        headers: response.headers,
        body: isJson ? JSON.parse(text) : text,
      };
    }

    post(events) {
      const isRaw = typeof events === 'string' || Buffer.isBuffer(events);
      return this.get('/events', { method: 'POST', body: isRaw ? events : JSON.stringify(events) });
    }

    async customer(id) {
      const { status, body } = await this.get(`/customers/${encodeURIComponent(id)}`);
      if (status !== 200 && status !== 404) throw new Error(`${status}: ${JSON.stringify(body)}`);
      return status === 200 ? body : undefined;
    }

    /** The sum of the metric's series whose line holds `filter`. */
    async metric(name, filter = '') {
      const lines = (await this.get('/metrics')).body.split('\n');
      const matching = lines.filter(
        (line) => line.split(/[{ ]/)[0] === name && line.includes(filter),
      );
      return matching.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    }

    /** Its log lines whose message holds `text`. */
    logged(text) {
      const lines = this.stderr
        .split('\n')
        .filter((line) => line.startsWith('{') && line.endsWith('}'));
      return lines.map((line) => JSON.parse(line)).filter(({ msg }) => msg.includes(text));
    }
  };

export class Shoal extends withClient(Child) {
  /** `wrapper` is a command that ends by running its arguments. */
  constructor(args, { wrapper = [], bin = BIN, ...options } = {}) {
    const [command, ...rest] = [...wrapper, process.execPath, bin, ...args];
    super(command, rest, options);
  }
}
