import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import fs from 'node:fs';
import type { DBSQLClient } from '@databricks/sql';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { SqlError, type SqlErrorKind } from '../../core/session.js';
import type { Cluster } from './settings.js';

type ThriftSession = Awaited<ReturnType<DBSQLClient['openSession']>>;

/** The translated SQL is exact only under these, whatever the cluster's defaults are. */
const SETTINGS: Readonly<Record<string, string | number | boolean>> = {
  'spark.sql.variable.substitute': false,
  'spark.sql.ansi.enabled': true,
  'spark.sql.caseSensitive': false,
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.parser.escapedStringLiterals': false,
  'spark.sql.decimalOperations.allowPrecisionLoss': false,
  'spark.sql.legacy.decimal.retainFractionDigitsOnTruncate': true,
  'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
  'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
  'spark.sql.parquet.datetimeRebaseModeInWrite': 'CORRECTED',
  'spark.sql.parquet.datetimeRebaseModeInRead': 'CORRECTED',
  'spark.sql.files.ignoreMissingFiles': false,
  'spark.sql.files.ignoreCorruptFiles': false,
  // Spark would work out what each parsed column implies about the others, which can take all of the driver's memory.
  'spark.sql.constraintPropagation.enabled': false,
  // Two readings of a file must split it alike, even if a worker is lost between them.
  'spark.sql.files.minPartitionNum': 2,
  'spark.databricks.delta.schema.autoMerge.enabled': true,
  // Some of a table's files are read as plain Parquet, which Databricks would refuse.
  'spark.databricks.delta.formatCheck.enabled': false,
  // A statement that leaves no commit could not be told from one whose commit is not seen yet.
  'spark.databricks.delta.skipRecordingEmptyCommits': false,
};

/** One session on a Thrift server. It opens with the first statement, and runs any number at once. */
export class Connection {
  /** Marks the Delta commits that this connection makes. */
  readonly mark = `bluebill ${randomUUID()}`;
  #client?: DBSQLClient;
  #session?: Promise<ThriftSession>;

  constructor(
    private readonly cluster: Cluster,
    private readonly signal?: AbortSignal,
  ) {
    // Each statement that is running listens.
    if (signal) setMaxListeners(0, signal);
  }

  /** Results come back as files in the data folder, so that none is fetched here. */
  async run(sql: string): Promise<void> {
    this.signal?.throwIfAborted();
    this.#session ??= this.#open();
    await this.#execute(await this.#session, sql);
  }

  async close(): Promise<void> {
    // A server that is gone has no session to end.
    await this.#session?.then((session) => session.close()).catch(() => undefined);
    await this.#client?.close().catch(() => undefined);
  }

  async #open(): Promise<ThriftSession> {
    const { url, authorization, caFile, timeoutMs, catalog } = this.cluster;
    const { protocol, hostname, port, pathname, search } = new URL(url);
    const https = protocol === 'https:';
    this.#client = await newClient(https);
    let session: ThriftSession;
    try {
      await this.#client.connect({
        host: hostname,
        port: Number(port || (https ? 443 : 80)),
        path: pathname + search,
        authType: 'custom',
        provider: { authenticate: async () => ({ Authorization: authorization }) },
        customCaCert: caFile && fs.readFileSync(caFile),
        socketTimeout: timeoutMs,
        retriesTimeout: timeoutMs,
        telemetryEnabled: false,
        userAgentEntry: 'bluebill',
      });
      session = await this.#client.openSession();
    } catch (error) {
      throw new SqlError(`cannot open a session at ${url}: ${causeOf(error)}`, 'system', '');
    }
    const settings = { ...SETTINGS, 'spark.databricks.delta.commitInfo.userMetadata': this.mark };
    await Promise.all(Object.entries(settings).map(([key, value]) => this.#execute(session, `set ${key} = ${value}`)));
    if (catalog) await this.#execute(session, `set catalog \`${catalog}\``);
    return session;
  }

  async #execute(session: ThriftSession, sql: string): Promise<void> {
    try {
      await this.#dropIdleSockets();
      const operation = await session.executeStatement(sql);
      const cancel = (): void => void operation.cancel().catch(() => undefined);
      this.signal?.addEventListener('abort', cancel);
      try {
        if (this.signal?.aborted) cancel();
        await operation.finished();
      } finally {
        this.signal?.removeEventListener('abort', cancel);
        await operation.close().catch(() => undefined);
      }
    } catch (error) {
      this.signal?.throwIfAborted();
      throw toSqlError(causeOf(error), sql);
    }
  }

  /** A statement is never sent again, so it must not go on a socket that the server may be closing as idle. */
  async #dropIdleSockets(): Promise<void> {
    const agent = await (await this.#client?.getConnectionProvider())?.getAgent();
    for (const socket of Object.values(agent?.freeSockets ?? {}).flat()) socket?.destroy();
  }
}

async function newClient(https: boolean): Promise<DBSQLClient> {
  const library = await import('@databricks/sql').catch((error) => {
    if (!/MODULE_NOT_FOUND$/.test(error.code)) throw error;
    throw new ConfigError('this target needs a client that is not installed; run: npm install @databricks/sql@2.1.0');
  });
  const client = new library.DBSQLClient({ logger: { log: () => undefined } });
  // Its transport can do plain HTTP, but no option reaches that.
  const inner = client as unknown as { getConnectionOptions(options: object): object };
  const optionsOf = inner.getConnectionOptions.bind(client);
  inner.getConnectionOptions = (options) => ({ ...optionsOf(options), https });
  // Apache Spark needs the protocol's version in the field that Hive has for it.
  const driver = await client.getDriver();
  const openSession = driver.openSession.bind(driver);
  const client_protocol = library.thrift.TCLIService_types.TProtocolVersion.HIVE_CLI_SERVICE_PROTOCOL_V8;
  driver.openSession = (request) => openSession({ ...request, client_protocol });
  return client;
}

/** Apache Spark puts its message in a field that the client does not read. */
function causeOf(error: unknown): string {
  const { response, message } = error as { response?: { errorMessage?: string }; message?: string };
  return response?.errorMessage ?? message ?? messageOf(error);
}

function toSqlError(raw: string, sql: string): SqlError {
  // A failed task wraps the error that matters, which then is the last one with a class.
  const causes = Array.from(raw.matchAll(/\[[A-Z][A-Z_.]+\] (?!org\.apache)[\s\S]*?SQLSTATE: (\w{5})/g));
  const [cause = withoutClassNames(raw), state = ''] = causes.at(-1) ?? [];
  const message = cause.slice(Math.max(0, cause.search(/\[[A-Z_.]+\](?![\s\S]*: \[[A-Z_.]+\])/)));
  const advice = cause.includes('[PATH_NOT_FOUND]')
    ? ' The cluster must see data_dir, under the name in cluster_dir.'
    : '';
  return new SqlError(
    `Spark: ${message.replace(/\s*SQLSTATE: \w+$/, '').slice(0, 1000)}${advice}`,
    kindOf(state, raw),
    sql,
  );
}

function withoutClassNames(raw: string): string {
  return raw
    .replace(/^.*(?:Exception|Error running query): \s*/, '')
    .split('\n', 1)
    .join();
}

function kindOf(state: string, raw: string): SqlErrorKind {
  // A delivery that Spark cannot read gets a second look by DuckDB.
  if (/\[FAILED_READ_FILE\.(?!FILE_NOT_EXIST)\S* .*\/raw\/.*\/\d+_/.test(raw)) return 'data';
  if (/^(22|21|P0001)/.test(state)) return 'data';
  // 42K03 is a path that is not there.
  return /^(42(?!K03)|0A)/.test(state) ? 'query' : 'system';
}
