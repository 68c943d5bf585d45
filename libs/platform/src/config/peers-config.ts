import { z } from 'zod';

export interface S3Config {
  readonly bucket: string;
  readonly region: string;
  /** For a server other than Amazon's. */
  readonly endpoint?: string;
  /** Empty, or ends with a slash. */
  readonly prefix: string;
  /** When absent, the AWS library looks in its usual places, such as the machine's role. */
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string };
  readonly cacheBytes: number;
}

export interface RedisConfig {
  readonly url: string;
  readonly password?: string;
}

/** The servers that replicas share. Each is absent unless the administrator named it. */
export interface PeersConfig {
  readonly s3?: S3Config;
  readonly redis?: RedisConfig;
  /** The Docker engine's socket, through which each job is given a container. */
  readonly jobEngineSocket?: string;
}

export const peersEnvironment = z.object({
  ROWHOUSE_S3_BUCKET: z
    .string()
    .regex(/^[\w.-]+$/, "give the bucket's name alone, without s3://")
    .optional(),
  ROWHOUSE_S3_REGION: z.string().default('us-east-1'),
  ROWHOUSE_S3_ENDPOINT: z.url({ protocol: /^https?$/ }).optional(),
  ROWHOUSE_S3_PREFIX: z
    .string()
    .regex(/^[\w./-]*$/, 'use letters, digits and . _ - /')
    .default(''),
  ROWHOUSE_S3_CACHE_MB: z.coerce.number().int().positive().default(20_480),
  ROWHOUSE_REDIS_URL: z.url({ protocol: /^rediss?$/ }).optional(),
  ROWHOUSE_JOB_ENGINE_SOCKET: z.string().optional(),
});

type Secret = 'ROWHOUSE_S3_ACCESS_KEY_ID' | 'ROWHOUSE_S3_SECRET_ACCESS_KEY' | 'ROWHOUSE_REDIS_PASSWORD';

export function peersConfig(
  values: z.output<typeof peersEnvironment>,
  secret: (variable: Secret) => string | undefined,
): PeersConfig {
  const { ROWHOUSE_S3_BUCKET: bucket, ROWHOUSE_REDIS_URL: url } = values;
  const accessKeyId = secret('ROWHOUSE_S3_ACCESS_KEY_ID');
  const secretAccessKey = secret('ROWHOUSE_S3_SECRET_ACCESS_KEY');
  if (bucket && !accessKeyId !== !secretAccessKey)
    throw new Error('S3 needs both an access key id and its secret key.');
  const prefix = values.ROWHOUSE_S3_PREFIX.replace(/^\/+|\/+$/g, '');
  return {
    s3: bucket
      ? {
          bucket,
          region: values.ROWHOUSE_S3_REGION,
          endpoint: values.ROWHOUSE_S3_ENDPOINT,
          prefix: prefix && `${prefix}/`,
          credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
          cacheBytes: values.ROWHOUSE_S3_CACHE_MB * 2 ** 20,
        }
      : undefined,
    redis: url ? { url, password: secret('ROWHOUSE_REDIS_PASSWORD') } : undefined,
    jobEngineSocket: values.ROWHOUSE_JOB_ENGINE_SOCKET,
  };
}
