import { expect, onTestFinished } from 'vitest';
import { watch } from '../../src/ops/watch/watch.js';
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
