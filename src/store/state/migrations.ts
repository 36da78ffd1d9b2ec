import { ConfigError } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { ALERT_TABLES_SQL } from './alert-tables.js';
import { FORMAT_1 } from './format-1.js';
import { FORMAT_2 } from './format-2.js';
import { FORMAT_3 } from './format-3/index.js';
import { OUTPUT_TABLES_SQL } from './output-tables.js';
import { PUSH_TABLES_SQL } from './push-tables.js';
import { STREAM_TABLES_SQL } from './stream-tables.js';

/** Step n brings a store from format n - 1 to format n. A released step never changes. */
const STEPS: readonly string[] = [
  FORMAT_1 + PUSH_TABLES_SQL + ALERT_TABLES_SQL + STREAM_TABLES_SQL + OUTPUT_TABLES_SQL,
  FORMAT_2,
  FORMAT_3,
];

export const FORMAT_VERSION: number = STEPS.length;

/** 0 for a database that holds no state yet. Refuses a format from a later release. */
export async function storedFormat(session: Session): Promise<number> {
  const exists = await session.count(
    "select count(*) from duckdb_tables() where schema_name = 'ledger' and table_name = 'store'",
  );
  const format = exists ? await session.count('select format_version from ledger.store') : 0;
  expectReadableFormat(format);
  return format;
}

export function expectReadableFormat(format: number): void {
  if (format <= FORMAT_VERSION) return;
  throw new ConfigError(
    `the store has format ${format}, and this release reads up to ${FORMAT_VERSION}; upgrade Bluebill`,
  );
}

export async function migrate(session: Session, format: number): Promise<void> {
  const steps = STEPS.slice(format);
  if (steps.length === 0) return;
  await session.transaction(() =>
    session.run(`${steps.join('\n')}\nupdate ledger.store set format_version = ${FORMAT_VERSION}`),
  );
}
