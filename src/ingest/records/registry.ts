import { Agent } from 'node:https';
import type { SchemaInfo, SchemaRegistryClient } from '@confluentinc/schemaregistry';
import { codeOf, Fault, messageOf } from '../../base/errors.js';
import { isUntrusted } from '../../kafka/brokers.js';

const TIMEOUT_MS = 5_000;
const SCHEMA_NOT_FOUND = 40403;
const INCOMPATIBLE = 409;
const REFUSED = [401, 403];
/** What a registry that is up, and knows who is asking, may say of a schema that it will not give. */
const WITHHELD = [400, 403, 404, 422];
const MOST_REFERENCES = 1_000;

export interface RegistryAccess {
  login?: { username: string; password: string };
  /** Gives a bearer token that is still good. */
  token?(): Promise<string>;
  headers?: Record<string, string>;
  /** The authorities to trust, in PEM. */
  ca?: string;
}

/** A number, or a GUID. */
export type SchemaId = number | string;
/** A schema after those that it refers to, or why the registry has none to give. */
export type Schemas = SchemaInfo[] | string;

const statusOf = (error: unknown): number => (error as { status?: number }).status ?? 0;

/** A schema registry that speaks Confluent's API. Any error but a Fault is worth a retry. */
export class Registry {
  #connection: { token: string | undefined; client: Promise<SchemaRegistryClient> } | undefined;

  readonly #access: RegistryAccess;

  constructor(
    private readonly url: string,
    access: RegistryAccess = {},
  ) {
    this.#access = access;
  }

  /** Returns the schema's id. */
  async register(subject: string, schema: string): Promise<number> {
    const client = await this.#connect();
    try {
      return await client.register(subject, { schema, schemaType: 'AVRO' });
    } catch (error) {
      if (statusOf(error) !== INCOMPATIBLE) throw this.#refusal(error) ?? this.#unreachable(error);
      throw new Fault(
        `The registry holds a schema under ${subject} that Shoal's is not compatible with (${messageOf(error)}). Delete that subject, or choose another kafka.prefix.`,
      );
    }
  }

  /** Whether `register` would find the schema compatible. It changes nothing. */
  async accepts(subject: string, schema: string): Promise<boolean> {
    const client = await this.#connect();
    try {
      if (!(await client.getAllSubjects()).includes(subject)) return true;
      return await client.testSubjectCompatibility(subject, { schema, schemaType: 'AVRO' });
    } catch (error) {
      throw this.#refusal(error) ?? this.#unreachable(error);
    }
  }

  /** With a subject, the registry searches the other contexts too. It throws no Fault: a login may be mended. */
  async lookUp(id: SchemaId, subject?: string): Promise<Schemas> {
    if (typeof id === 'number' && id < 0) return `the registry has no schema ${id}`;
    try {
      return await this.#lookUp(await this.#connect(), id, subject);
    } catch (error) {
      const fault = error instanceof Fault ? error : this.#refusal(error);
      throw fault ? new Error(fault.message) : this.#unreachable(error);
    }
  }

  async #lookUp(client: SchemaRegistryClient, id: SchemaId, subject = ''): Promise<Schemas> {
    const unlessWithheld = (error: unknown): void => {
      if (!WITHHELD.includes(statusOf(error))) throw error;
    };
    let what = `schema ${id}`;
    try {
      // Under another naming strategy the schema is not that subject's, and some registries then deny it.
      const schema =
        typeof id === 'string'
          ? await client.getByGuid(id)
          : (subject && (await client.getBySubjectAndId(subject, id).catch(unlessWithheld))) ||
            (await client.getBySubjectAndId('', id));
      what = `a schema that schema ${id} refers to`;
      return await this.#withReferences(client, schema, new Set());
    } catch (error) {
      unlessWithheld(error);
      const isUnknown = (error as { errorCode?: number }).errorCode === SCHEMA_NOT_FOUND;
      if (isUnknown && what === `schema ${id}`) return `the registry has no schema ${id}`;
      // A wrong URL or login gives these too. Only then is the list of subjects withheld as well.
      if (!Array.isArray(await client.getAllSubjects())) throw new Error('it lists no subjects');
      return `the registry does not give ${what}: ${messageOf(error)} (status ${statusOf(error)})`;
    }
  }

  async #withReferences(
    client: SchemaRegistryClient,
    schema: SchemaInfo & { subject?: string },
    seen: Set<string>,
  ): Promise<SchemaInfo[]> {
    if (typeof schema?.schema !== 'string') throw new Error('its answer holds no schema');
    const context = /^:\.[^:]*:/.exec(schema.subject ?? '')?.[0] ?? '';
    const all: SchemaInfo[] = [];
    for (const { subject: named, version } of schema.references ?? []) {
      // A reference that names no context is in that of its schema.
      const subject = named.startsWith(':.') ? named : context + named;
      if (seen.has(`${subject}/${version}`) || seen.size === MOST_REFERENCES) continue;
      seen.add(`${subject}/${version}`);
      const referred = await client.getSchemaMetadata(subject, version, true);
      all.push(...(await this.#withReferences(client, referred, seen)));
    }
    return [...all, schema];
  }

  #refusal(error: unknown): Fault | undefined {
    if (REFUSED.includes(statusOf(error))) {
      const { login, token } = this.#access;
      const who = login ? `"${login.username}"` : 'a request with no login';
      const refused = `The schema registry at ${this.url} refused`;
      return new Fault(
        token
          ? `${refused} the bearer token (status ${statusOf(error)}). Check its rights, and kafka.registryHeaders.`
          : `${refused} ${who} (status ${statusOf(error)}). Check kafka.registryUsername, SHOAL_KAFKA_REGISTRY_PASSWORD and that user's rights.`,
      );
    }
    if (!isUntrusted(String(codeOf(error)))) return undefined;
    return new Fault(
      `The schema registry at ${this.url} has a certificate that Shoal does not trust (${messageOf(error)}). Check kafka.registryCaFile and the host's name.`,
    );
  }

  #unreachable(error: unknown): Error {
    return new Error(`the schema registry at ${this.url} does not answer (${messageOf(error)})`);
  }

  /** The client's own bearer login works only with Confluent Cloud's headers, so each token gets a new client. */
  async #connect(): Promise<SchemaRegistryClient> {
    const token = await this.#access.token?.();
    if (!this.#connection || this.#connection.token !== token)
      this.#connection = { token, client: this.#clientWith(token) };
    return this.#connection.client;
  }

  /** The package's root takes over a second and 100 MB to load; its REST client alone does not. */
  async #clientWith(token: string | undefined): Promise<SchemaRegistryClient> {
    const { login, ca, headers } = this.#access;
    const { SchemaRegistryClient } = await import(
      '@confluentinc/schemaregistry/dist/schemaregistry-client.js'
    );
    return new SchemaRegistryClient({
      baseURLs: [this.url],
      createAxiosDefaults: {
        timeout: TIMEOUT_MS,
        httpsAgent: new Agent({ ca }),
        headers: { ...headers, ...(token && { Authorization: `Bearer ${token}` }) },
      },
      basicAuthCredentials: login && {
        credentialsSource: 'USER_INFO',
        userInfo: `${login.username}:${login.password}`,
      },
      maxRetries: 0,
    });
  }
}
