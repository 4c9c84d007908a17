import { Agent } from 'node:https';
import type { SchemaInfo, SchemaRegistryClient } from '@confluentinc/schemaregistry';
import { codeOf, Fault, messageOf } from '../../base/errors.js';
import { isUntrusted } from '../../kafka/brokers.js';

const TIMEOUT_MS = 5_000;
const SCHEMA_NOT_FOUND = 40403;
const INCOMPATIBLE = 409;
const REFUSED = [401, 403];
/** The statuses with which a healthy registry, given valid credentials, may refuse one schema. */
const WITHHELD = [400, 403, 404, 422];
const MAX_REFERENCES = 1_000;

export interface RegistryAccess {
  login?: { username: string; password: string };
  /** Returns a bearer token that has not expired. */
  token?(): Promise<string>;
  headers?: Record<string, string>;
  /** The certificate authorities to trust, in PEM. */
  ca?: string;
}

/** A number, or a GUID. */
export type SchemaId = number | string;
/**
 * A schema preceded by those that it references, or the reason why the registry did not return it.
 */
export type Schemas = SchemaInfo[] | string;

const statusOf = (error: unknown): number => (error as { status?: number }).status ?? 0;

/** A client for a registry with Confluent's API. Any error other than a `Fault` is retriable. */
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

  /**
   * Fetches a schema and its references. With a subject, the registry also searches other contexts.
   * This never throws a `Fault`, so that the caller retries: the credentials may be fixed
   * meanwhile.
   */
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
      // With another subject naming strategy the schema is not under this subject, and some
      // registries then refuse it. So try again without the subject.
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
      // A wrong URL or login gives these statuses too. In that case listing the subjects also
      // fails.
      if (!Array.isArray(await client.getAllSubjects())) throw new Error('it lists no subjects');
      return `the registry does not give ${what}: ${messageOf(error)} (status ${statusOf(error)})`;
    }
  }

  async #withReferences(
    client: SchemaRegistryClient,
    schema: SchemaInfo & { subject?: string },
    seen: Set<string>,
  ): Promise<SchemaInfo[]> {
    if (typeof schema?.schema !== 'string') throw new Error('its response has no schema');
    const context = /^:\.[^:]*:/.exec(schema.subject ?? '')?.[0] ?? '';
    const all: SchemaInfo[] = [];
    for (const { subject: named, version } of schema.references ?? []) {
      // A reference with no context is in the context of the schema that makes it.
      const subject = named.startsWith(':.') ? named : context + named;
      if (seen.has(`${subject}/${version}`) || seen.size === MAX_REFERENCES) continue;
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

  /** Imports only the REST client. The package's root takes over a second and 100 MB to load. */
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
