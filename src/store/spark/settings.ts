import path from 'node:path';
import { z } from 'zod';
import { ConfigError, type Position } from '../../core/diagnostics.js';
import { filledText } from '../../core/scalars.js';
import { registerSecret } from '../../core/secrets.js';
import { caFile, host, httpUrl, networkSettings, port, secret, trimmed } from '../../project/network-schema.js';

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];
const SIZE = /^(\d+(?:\.\d+)?) ?([KMGT]?B)?$/i;

const bytes = z
  .union([z.string(), z.number()])
  .transform(String)
  .pipe(z.string().regex(SIZE, 'expected a size such as 64MB'))
  .transform((text) => {
    const [, amount, unit = 'B'] = SIZE.exec(text) ?? [];
    return Number(amount) * 1000 ** UNITS.indexOf(unit.toUpperCase());
  });

const name = z.string().regex(/^\w*$/, 'expected letters, digits and underscores');

const shared = {
  cluster_dir: filledText.optional().describe('What the cluster calls data_dir, such as s3a://lake/bluebill'),
  catalog: name.optional().describe('The catalog that gets the published views'),
  schema_prefix: name.default('').describe('Put before each schema name on the cluster, such as dev_'),
  local_below: bytes.prefault('64MB').describe('A check or query that reads less than this is answered here'),
  ca_file: caFile,
  timeout: networkSettings.timeout,
};

export const sparkSettings = {
  url: httpUrl.describe('Of a Thrift server in HTTP mode, such as https://spark.example.com:10001/cliservice'),
  username: trimmed.default('bluebill'),
  password: secret.optional(),
  ...shared,
};

export const databricksSettings = {
  host: host.describe("The workspace's host name"),
  port: port.default(443),
  http_path: trimmed.describe("From the cluster's JDBC/ODBC tab"),
  token: secret,
  ...shared,
};

type Settings<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export type ClusterOutput =
  ({ type: 'spark' } & Settings<typeof sparkSettings>) | ({ type: 'databricks' } & Settings<typeof databricksSettings>);

/** Where the rows of a `spark` or `databricks` target are worked on. */
export interface Cluster {
  readonly url: string;
  /** The header's value. */
  readonly authorization: string;
  /** Absolute. */
  readonly caFile?: string;
  readonly timeoutMs: number;
  /** What it calls the data folder. */
  readonly clusterDir: string;
  readonly catalog?: string;
  readonly schemaPrefix: string;
  readonly localBelowBytes: number;
}

export function clusterOf(output: ClusterOutput, projectDir: string, dataDir: string, at: Position): Cluster {
  const clusterDir = (output.cluster_dir ?? dataDir).replace(/\/+$/, '');
  const [mark] = /[\\{}[\]*?%\n]/.exec(clusterDir) ?? [];
  if (mark)
    throw new ConfigError([
      { at, message: `Spark would misread the ${JSON.stringify(mark)} in ${clusterDir}; give the folder another name` },
    ]);
  return {
    ...addressOf(output),
    caFile: output.ca_file && path.resolve(projectDir, output.ca_file),
    timeoutMs: output.timeout,
    clusterDir,
    catalog: output.catalog,
    schemaPrefix: output.schema_prefix,
    localBelowBytes: output.local_below,
  };
}

function addressOf(output: ClusterOutput): Pick<Cluster, 'url' | 'authorization'> {
  if (output.type === 'databricks') {
    const url = `https://${output.host}:${output.port}/${output.http_path.replace(/^\//, '')}`;
    return { url, authorization: `Bearer ${output.token}` };
  }
  // A server that checks no password still wants one.
  const login = Buffer.from(`${output.username}:${output.password ?? 'none'}`).toString('base64');
  if (output.password) registerSecret(login);
  return { url: output.url, authorization: `Basic ${login}` };
}
