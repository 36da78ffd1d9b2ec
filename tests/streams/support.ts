import { expect, onTestFinished } from 'vitest';
import { TransientError } from '../../src/core/retry.js';
import type { EventSink } from '../../src/feeds/streams/reader.js';
import { Streams } from '../../src/feeds/streams/streams.js';
import { watch } from '../../src/ops/watch/watch.js';
import { runProject } from '../../src/runner/run.js';
import { map, money, TestProject } from '../support/project.js';

export const eventually = (look: () => unknown) => expect.poll(look, { timeout: 90_000, interval: 50 });

/** A project whose connection `changes` is a stream. */
export class StreamProject extends TestProject {
  constructor(connection: object) {
    super();
    this.connect(connection);
  }

  connect(connection: object) {
    const connections = { inbox: { type: 'folder', path: 'inbox' }, changes: { retry_delay: '20ms', ...connection } };
    return this.write('profiles.yml', { test: { outputs: { dev: { type: 'duckdb', connections } } } });
  }

  /** Declares the feed and document `s_<name>`, by default of an id and an amount. */
  stream(name: string, source: object, contract = {}) {
    return this.write(`contracts/${name}/source.yaml`, { connection: { connection_ref: 'changes' }, ...source }).write(
      `contracts/${name}/contract.yaml`,
      {
        domain: 's',
        document_type: name,
        mappings: [map('id', 'id', 'bigint'), money()],
        cdc: { key: ['id'] },
        schema: { on_new_column: 'ignore' },
        ...contract,
      },
    );
  }

  silver(name: string, columns = 'id, amount') {
    return this.rows(`select ${columns} from silver.s_${name} order by all`);
  }

  /** What a feed landed, in order. */
  landed(name: string) {
    const files = this.files(`data/raw/s/${name}`).filter((file) => file.endsWith('.jsonl'));
    return files.flatMap((file) => this.read(`data/raw/s/${name}/${file}`).trimEnd().split('\n'));
  }

  /** Watches in this process. */
  watch(settings = {}, rest = {}) {
    this.write('operations.yml', {
      watch: { poll_every: '50ms', stable_for: '50ms', batch_every: '50ms', ...settings },
      ...rest,
    });
    const stopping = new AbortController();
    const events = [];
    const done = watch({ projectDir: this.dir, signal: stopping.signal, onEvent: (event) => events.push(event) });
    const stop = () => {
      stopping.abort();
      return done;
    };
    onTestFinished(stop);
    const types = () => events.map(({ type }) => type);
    return { events, stop, types, started: eventually(types).toContain('run') };
  }
}

export function change(op: string, row: object | null, lsn: number, table = 'payments') {
  const source = { connector: 'postgresql', schema: 'billing', table, lsn, ts_ms: Date.now() };
  return { op, before: op === 'd' ? row : null, after: op === 'd' ? null : row, source };
}

/** Runs a project on a log in memory, whose events are numbered from 0 and committed a minute ago. */
export function onLog(project: TestProject, options: { staysOpen: boolean; mostWaitingBytes?: number }) {
  const compiled = project.compile();
  const feed = compiled.project.feeds.find(({ isStream }) => isStream);
  const log = { length: 0, breaksAt: -1, read: 0, stored: () => undefined, isRefused: false, tries: 0 };
  async function read(sink: EventSink<number>) {
    log.tries++;
    if (log.isRefused) throw new Error('it may not be read');
    log.stored = () => sink.stored(feed);
    log.read = sink.start(feed)?.position ?? 0;
    while (!sink.signal.aborted) {
      await sink.room();
      if (log.read === log.length) {
        sink.caughtUp();
        await new Promise((resolve) => setTimeout(resolve, 5));
        continue;
      }
      sink.spool(feed).write(`{"id":${log.read},"amount":${log.read % 10 === 9 ? '"x"' : 1}}`);
      sink.spool(feed).endEvent(() => Date.now() - 60_000);
      if (log.read === log.breaksAt) {
        log.breaksAt = -1;
        throw new TransientError('it broke off');
      }
      const next = ++log.read;
      sink.mark(() => next);
      sink.condition.lag = next < log.length ? { since: Date.now(), events: log.length - next } : undefined;
    }
  }
  const connection = { type: 'kafka', timeout: 1000, retries: 2, retry_delay: 1 };
  const plan = { name: 'changes', connection, feeds: [feed], reader: async () => ({ read }) };
  const streams = new Streams([plan], { ...options, current: [feed.name] });
  onTestFinished(() => streams.close());
  return { log, compiled, run: (command = 'all') => runProject(compiled, { command, streams }) };
}
