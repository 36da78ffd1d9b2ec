import { digest } from '../../core/checksum.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { literal, subquery } from '../../core/sql.js';
import { FORMAT_1 } from './format-1.js';
import { FORMAT_2 } from './format-2.js';
import { FORMAT_3 } from './format-3.js';
import { FORMAT_4 } from './format-4.js';
import { FORMAT_5 } from './format-5.js';
import { opsSql } from './ops-sql.js';
import { OPS_TABLES } from './ops-tables.js';

/** Step n brings a store's tables from format n - 1 to format n. A released step never changes. */
const STEPS: readonly string[] = [FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4, FORMAT_5];

/** Views that others read come first. */
const VIEWS: ReadonlySet<string> = new Set(['ledger.stream_batch_log', 'ops.quarantine_history', ...OPS_TABLES]);

const STORE_TABLE = "duckdb_tables() where schema_name = 'ledger' and table_name = 'store'";

export const FORMAT_VERSION: number = STEPS.length;

/** 0 for a database that holds no state yet. Refuses a format from a later release. */
export async function storedFormat(session: Session): Promise<number> {
  const exists = await session.count(`select count(*) from ${STORE_TABLE}`);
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

/** Brings the tables to this release's format, and the views to this release's definitions. */
export async function migrate(session: Session, format: number): Promise<void> {
  if (format === FORMAT_VERSION && (await hasCurrentViews(session))) return;
  await session.transaction(() =>
    session.run(`
      ${STEPS.slice(format).join('\n')}
      ${viewsSql()}
      update ledger.store set format_version = ${FORMAT_VERSION};
      comment on table ledger.store is ${literal(viewsChecksum())}`),
  );
}

/** A store keeps it as a comment, so that a view can change without a new format. */
export function viewsChecksum(): string {
  return digest(viewsSql());
}

async function hasCurrentViews(session: Session): Promise<boolean> {
  const [stored] = await session.rows<{ comment: string | null }>(`select comment from ${STORE_TABLE}`);
  return stored?.comment === viewsChecksum();
}

function viewsSql(): string {
  const create = (name: string): string =>
    `create or replace view ${name} as ${subquery(opsSql(`views/${name.replace('.', '_')}`))};`;
  return Array.from(VIEWS, create).join('\n');
}
