import { Agent } from 'node:https';
import type { SchemaInfo, SchemaRegistryClient } from '@confluentinc/schemaregistry';
import { codeOf, Fault, messageOf } from '../../../base/errors.js';
import { isUntrusted } from '../client/brokers.js';

const TIMEOUT_MS = 5_000;
const SCHEMA_NOT_FOUND = 40403;
const INCOMPATIBLE = 409;
const REFUSED = [401, 403];

export interface RegistryAccess {
  login?: { username: string; password: string };
  /** The authorities to trust, in PEM. */
  ca?: string;
}

const statusOf = (error: unknown): number => (error as { status?: number }).status ?? 0;

/** A schema registry that speaks Confluent's API. Any error but a Fault is worth a retry. */
export class Registry {
  #client: Promise<SchemaRegistryClient> | undefined;

  readonly #access: RegistryAccess;

  constructor(
    private readonly url: string,
    access: RegistryAccess = {},
  ) {
    this.#access = access;
  }

  /** Returns the schema's id. */
  async register(subject: string, schema: string): Promise<number> {
    try {
      return await (await this.#connect()).register(subject, { schema, schemaType: 'AVRO' });
    } catch (error) {
      if (statusOf(error) !== INCOMPATIBLE) throw this.#refusal(error) ?? this.#unreachable(error);
      throw new Fault(
        `The registry holds a schema under ${subject} that Shoal's is not compatible with (${messageOf(error)}). Delete that subject, or choose another kafka.prefix.`,
      );
    }
  }

  /** Whether `register` would find the schema compatible. It changes nothing. */
  async accepts(subject: string, schema: string): Promise<boolean> {
    try {
      const client = await this.#connect();
      if (!(await client.getAllSubjects()).includes(subject)) return true;
      return await client.testSubjectCompatibility(subject, { schema, schemaType: 'AVRO' });
    } catch (error) {
      throw this.#refusal(error) ?? this.#unreachable(error);
    }
  }

  /** A schema after those that it refers to, or undefined if the registry says that it has none. */
  async lookUp(id: number): Promise<SchemaInfo[] | undefined> {
    try {
      const client = await this.#connect();
      return await this.#withReferences(client, await client.getBySubjectAndId('', id));
    } catch (error) {
      // A plain 404 may be a wrong URL or a proxy, and says nothing about the schema.
      if ((error as { errorCode?: number }).errorCode === SCHEMA_NOT_FOUND) return undefined;
      throw this.#unreachable(error);
    }
  }

  async #withReferences(client: SchemaRegistryClient, schema: SchemaInfo): Promise<SchemaInfo[]> {
    if (typeof schema?.schema !== 'string') throw new Error('its answer holds no schema');
    const all: SchemaInfo[] = [];
    for (const { subject, version } of schema.references ?? []) {
      const referred = await client.getSchemaMetadata(subject, version, true);
      all.push(...(await this.#withReferences(client, referred)));
    }
    return [...all, schema];
  }

  #refusal(error: unknown): Fault | undefined {
    if (REFUSED.includes(statusOf(error))) {
      const who = this.#access.login
        ? `"${this.#access.login.username}"`
        : 'a request with no login';
      return new Fault(
        `The schema registry at ${this.url} refused ${who} (status ${statusOf(error)}). Check kafka.registryUsername, SHOAL_KAFKA_REGISTRY_PASSWORD and that user's rights.`,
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

  /** The package's root takes over a second and 100 MB to load; its REST client alone does not. */
  #connect(): Promise<SchemaRegistryClient> {
    const { login, ca } = this.#access;
    this.#client ??= import('@confluentinc/schemaregistry/dist/schemaregistry-client.js').then(
      ({ SchemaRegistryClient }) =>
        new SchemaRegistryClient({
          baseURLs: [this.url],
          createAxiosDefaults: { timeout: TIMEOUT_MS, httpsAgent: new Agent({ ca }) },
          basicAuthCredentials: login && {
            credentialsSource: 'USER_INFO',
            userInfo: `${login.username}:${login.password}`,
          },
          maxRetries: 0,
        }),
    );
    return this.#client;
  }
}
