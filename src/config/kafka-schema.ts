import { z } from 'zod';

const topicName = z.string().regex(/^[\w.-]{1,200}$/, 'may hold letters, digits, ".", "_" and "-"');
const broker = z.string().regex(/^[^\s/@]+:\d{1,5}$/, 'must be HOST:PORT');
const file = z.string().min(1).optional();

const tlsSchema = z
  .strictObject({
    caFile: file.describe("A PEM file of certificate authorities to trust instead of Node's own."),
    certFile: file.describe('A PEM file with the client certificate.'),
    keyFile: file.describe("A PEM file with the client certificate's private key."),
    passphraseFile: file.describe("A file with the private key's passphrase."),
  })
  .refine(({ certFile, keyFile }) => !certFile === !keyFile, {
    path: ['certFile'],
    error: 'certFile and keyFile go together',
  });

const PASSWORD_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
const MECHANISMS = [...PASSWORD_MECHANISMS, 'oauthbearer', 'aws-msk-iam'] as const;
const NEEDED = { oauthbearer: ['tokenUrl', 'clientId'], 'aws-msk-iam': ['region'] } as const;

const text = z.string().min(1);
const oauthShape = {
  tokenUrl: z
    .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'may hold no credentials')
    .describe('The OAuth token endpoint, for the client credentials grant.'),
  clientId: text.describe('The OAuth client id.'),
  clientSecretFile: file.describe('A file with the OAuth client secret.'),
  scope: text.optional().describe('The OAuth scope, if the provider needs one.'),
  audience: text.optional().describe('The OAuth audience, if the provider needs one.'),
};

const saslSchema = z
  .strictObject({
    mechanism: z
      .enum(MECHANISMS, { error: `must be one of ${MECHANISMS.join(', ')}` })
      .describe('The SASL mechanism. It is required for SASL.'),
    username: text.optional().describe('The user name for plain and SCRAM.'),
    passwordFile: file.describe('A file with the password for plain and SCRAM.'),
    ...z.object(oauthShape).partial().shape,
    extensions: z
      .record(
        z.string().regex(/^[A-Za-z]+$/, 'may hold only letters'),
        z.string().regex(/^[ -~]+$/),
      )
      .optional()
      .describe(
        "SASL extensions to send with the OAuth token, such as Confluent Cloud's logicalCluster and identityPoolId.",
      ),
    region: text
      .optional()
      .describe(
        "The AWS region for aws-msk-iam. Credentials come from the AWS SDK's default provider chain.",
      ),
  })
  .superRefine((sasl, context) => {
    for (const key of NEEDED[sasl.mechanism as keyof typeof NEEDED] ?? (['username'] as const))
      if (sasl[key] === undefined)
        context.addIssue({
          code: 'custom',
          path: [key],
          message: `is needed for SASL ${sasl.mechanism}`,
        });
  });

const registry = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .refine(
    (url) => !/^[^/]*\/\/[^/]*@/.test(url),
    'may hold no credentials; set kafka.registryUsername and SHOAL_KAFKA_REGISTRY_PASSWORD',
  );

export const kafkaSchema = z
  .strictObject({
    brokers: z
      .array(broker)
      .min(1)
      .optional()
      .describe('The brokers, each as HOST:PORT. Without them, Shoal runs without Kafka.'),
    tls: z
      .union([z.boolean(), tlsSchema], { error: 'must be true, false or a section' })
      .default(false)
      .describe('Whether to connect to the brokers with TLS. Any setting under it implies true.'),
    sasl: saslSchema.optional(),
    registry: registry
      .optional()
      .describe("The schema registry's URL. If it is set, the output is Avro."),
    registryUsername: z
      .string()
      .min(1)
      .optional()
      .describe("The user name for the registry's basic authentication."),
    registryPasswordFile: file.describe("A file with the registry's password."),
    registryTokenFile: file.describe('A file with a bearer token for the registry.'),
    registryOauth: z.strictObject(oauthShape).optional(),
    registryHeaders: z
      .record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/))
      .optional()
      .describe(
        "HTTP headers to send to the registry, such as Confluent Cloud's target-sr-cluster.",
      ),
    registryCaFile: file.describe(
      'A PEM file of certificate authorities to trust for an HTTPS registry.',
    ),
    prefix: topicName
      .default('shoal')
      .describe('The prefix of topic names and transactional ids. Each deployment needs its own.'),
    inputTopic: topicName
      .optional()
      .describe(
        'The input topic. The default is PREFIX.events. It cannot change once Shoal has stored data.',
      ),
    groupId: z
      .string()
      .min(1)
      .optional()
      .describe('The consumer group, which all instances share. The default is the prefix.'),
    partitions: z
      .int()
      .min(1)
      .max(10_000)
      .default(6)
      .describe('The number of partitions of the input topic, if Shoal creates it.'),
    replicationFactor: z
      .int()
      .min(1)
      .optional()
      .describe(
        'The replication factor of topics that Shoal creates. The default is 3, or what the cluster allows.',
      ),
    compression: z
      .enum(['lz4', 'gzip', 'none'], { error: 'must be lz4, gzip or none' })
      .optional()
      .describe(
        'The compression of the changelog topic. The default is lz4, or gzip on Azure Event Hubs. You can change it at any time.',
      ),
    sessionTimeoutSeconds: z
      .number()
      .min(1)
      .max(1_800)
      .default(15)
      .describe('The seconds after which an unresponsive instance loses its partitions.'),
    skipExpiredInput: z
      .boolean()
      .default(false)
      .describe('Whether to continue if input has expired before Shoal read it.'),
    acceptGrownInput: z
      .boolean()
      .default(false)
      .describe('Whether to continue if the input topic has gained partitions.'),
  })
  .prefault({});
