import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { freePort, HOST, installed, launch, type Server, scratchDir } from './process.js';

export interface Spark {
  /** Of the Thrift server. */
  readonly url: string;
  /** Of a worker and its executor. */
  readonly workerFolder: string;
  stop(): Promise<void>;
}

const OPENED = `lang lang.invoke lang.reflect io net nio util util.concurrent util.concurrent.atomic`
  .split(' ')
  .map((name) => `java.${name}`)
  .concat('jdk.internal.ref', 'sun.nio.ch', 'sun.nio.cs', 'sun.security.action', 'sun.util.calendar')
  .map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);
const LEAN = [
  '-XX:+UseSerialGC',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  '-XX:-UsePerfData',
];
/** Statements over a few rows never run long enough to repay the optimizing compiler. */
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:ReservedCodeCacheSize=400m'];
const FEW_ROWS = {
  'spark.sql.codegen.wholeStage': false,
  'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
  // Nobody reads the plans, yet each would be written out in full.
  'spark.sql.ui.explainMode': 'simple',
  'spark.sql.maxPlanStringLength': 1024,
};

const LOGGING = `
rootLogger.level = warn
rootLogger.appenderRef.out.ref = out
appender.out.type = Console
appender.out.name = out
appender.out.layout.type = PatternLayout
appender.out.layout.pattern = %d{HH:mm:ss} %p %c{1}: %m%n%ex{3}
logger.deploy.name = org.apache.spark.deploy
logger.deploy.level = info
logger.thrift.name = org.apache.hive.service.cli.thrift.ThriftCLIService
logger.thrift.level = info
`;

/**
 * A standalone master, two workers of one core each, and a Thrift server with Delta Lake. Unless it is `forLargeData`,
 * Spark interprets each query, which for a few rows is quicker than compiling it.
 */
export async function startSpark({ forLargeData = false } = {}): Promise<Spark> {
  const home = path.join(installed('spark'), 'pyspark');
  const delta = fs
    .readdirSync(path.join(home, '../delta'))
    .filter((name) => /^(delta|unitycatalog)-/.test(name))
    .map((name) => path.join(home, '../delta', name))
    .join(':');
  const servers: Server[] = [];
  const stop = async (): Promise<void> => {
    for (const server of servers.toReversed()) await server.stop();
  };
  const conf = scratchDir('spark-conf');
  fs.writeFileSync(path.join(conf, 'log4j2.properties'), LOGGING);
  const env = { SPARK_HOME: home, SPARK_CONF_DIR: conf, SPARK_SCALA_VERSION: '2.13', SPARK_LOCAL_IP: HOST };

  async function java(dir: string, port: number, ready: RegExp, ...args: string[]): Promise<Server> {
    const command = [
      'java',
      '-cp',
      `${conf}:${home}/../loopback:${home}/jars/*:${delta}`,
      ...OPENED,
      ...LEAN,
      ...QUICK_START,
      ...args,
    ];
    const server = await launch({
      dir,
      port,
      command,
      env: { ...env, HOME: os.tmpdir(), LANG: 'C.UTF-8' },
      ready,
      stopWith: 'SIGKILL',
    });
    servers.push(server);
    return server;
  }

  async function daemon(kind: string, ready: RegExp, port: number, ...args: string[]): Promise<string> {
    const dir = scratchDir(`spark-${kind}`);
    const main = `org.apache.spark.deploy.${kind.toLowerCase()}.${kind}`;
    const address = ['--host', HOST, '--port', String(port), '--webui-port', '0'];
    const own = kind === 'Worker' ? ['--work-dir', dir, '--cores', '1', '--memory', '3g'] : [];
    await java(dir, port, ready, '-Xmx256m', '-Dspark.master.rest.enabled=false', main, ...address, ...own, ...args);
    return dir;
  }

  try {
    const [masterPort, port] = [await freePort(), await freePort()];
    const master = `spark://${HOST}:${masterPort}`;
    await daemon('Master', /elected leader/, masterPort);
    const worker = async (): Promise<string> => daemon('Worker', /Successfully registered/, await freePort(), master);
    const [workerFolder] = await Promise.all([worker(), worker()]);

    const dir = scratchDir('spark-driver');
    const settings = {
      'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
      'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
      'spark.sql.warehouse.dir': path.join(dir, 'warehouse'),
      'spark.sql.catalogImplementation': 'in-memory',
      'spark.driver.host': HOST,
      'spark.local.dir': dir,
      'spark.executor.memory': forLargeData ? '3g' : '1500m',
      'spark.executor.extraClassPath': delta,
      'spark.executor.extraJavaOptions': [...LEAN, ...(forLargeData ? [] : QUICK_START)].join(' '),
      'spark.ui.enabled': false,
      // Each session would otherwise compile the same code again.
      'spark.sql.artifact.isolation.enabled': false,
      'spark.locality.wait': 0,
      'spark.shuffle.io.maxRetries': 0,
      'spark.sql.shuffle.partitions': 2,
      'spark.databricks.delta.snapshotPartitions': 1,
      ...(forLargeData ? {} : FEW_ROWS),
    };
    const hive = { 'transport.mode': 'http', 'thrift.http.port': port, 'thrift.bind.host': HOST };
    await java(
      dir,
      port,
      /Started ThriftHttpCLIService/,
      ...['-Xmx3g', '-Xms1g', '-Xss8m', 'org.apache.spark.deploy.SparkSubmit', '--master', master],
      ...['--class', 'org.apache.spark.sql.hive.thriftserver.HiveThriftServer2'],
      ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
      'spark-internal',
      ...Object.entries(hive).flatMap(([key, value]) => ['--hiveconf', `hive.server2.${key}=${value}`]),
    );
    return {
      url: `http://${HOST}:${port}/cliservice`,
      workerFolder,
      async stop() {
        await stop();
        fs.rmSync(conf, { recursive: true });
      },
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
