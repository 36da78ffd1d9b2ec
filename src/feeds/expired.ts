import fs from 'node:fs';
import path from 'node:path';
import type { BronzeNode } from '../compile/nodes.js';
import type { Session } from '../core/session.js';
import { identifier, parquetFile, subquery } from '../core/sql.js';
import { looseFold, nameColumns } from '../formats/columns.js';
import { type ExpectedColumns, type Reading, type ReadRequest, Refusal } from '../formats/reading.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure } from '../nodes/results.js';
import { isNumber } from '../project/column-type.js';
import { paddedId } from '../store/raw-count.js';
import type { Delivery } from '../store/state/deliveries.js';
import { type NodeRecord, saveNodeRecord } from '../store/state/nodes.js';
import { expectedColumns } from './compile/bronze.js';
import { fileDate } from './ingest/file-date.js';

// Once retention has deleted a delivery's file, bronze holds the only copy of its records, and rebuilds start there.

type Located = Pick<Delivery, 'id' | 'raw_path'>;

/** Lies beside the record of the delivery's origin, so that raw alone tells a deleted file from a lost one. */
export function expiryMark({ id, raw_path }: Located): string {
  return `${path.posix.dirname(raw_path)}/_origin/${paddedId(id)}.expired`;
}

/** A file that was restored is read again. */
export function isExpired(dataDir: string, delivery: Located): boolean {
  const exists = (file: string): boolean => fs.existsSync(path.join(dataDir, file));
  return !exists(delivery.raw_path) && exists(expiryMark(delivery));
}

/** Keeps a bronze table even if its contract leaves the project, as for any rows that cannot be worked out again. */
export async function pinBronze(session: Session, records: Map<string, NodeRecord>, name: string): Promise<void> {
  const record = records.get(name);
  if (!record || record.accumulates) return;
  const pinned = { ...record, accumulates: true };
  await session.transaction(() => saveNodeRecord(session, pinned));
  records.set(name, pinned);
}

/** Reads a delivery back from bronze. It is never refused, since that would drop the last copy of its records. */
export async function readExpired(
  node: BronzeNode,
  delivery: Delivery,
  { store, session }: NodeContext,
): Promise<{ delivery: Delivery; reading: Reading; fileDate?: string }> {
  const fail = (cause: string): NodeFailure =>
    new NodeFailure(
      `keep_raw deleted ${delivery.file} from raw, and ${cause}\nNothing was dropped. To read it anew, restore ${path.join(store.dataDir, delivery.raw_path)} from a backup.`,
    );
  const [read] = await session.rows<{ columns: string[]; rows_read: number }>(
    `select columns, rows_read from ledger.reads where delivery_id = ${delivery.id} and refusal is null`,
  );
  const rows = await store.tables.rowsOfDeliveries(session, node.name, delivery.id, delivery.id);
  if (!read || !rows || (await session.count(`select count(*) from ${subquery(rows)}`)) !== read.rows_read)
    throw fail('bronze no longer has its records.');

  const setting = node.feed.source.document.file_date;
  const date = setting && fileDate(delivery.file, setting);
  if (setting && !date) throw fail('file_date now finds no date in its name.');
  try {
    const stored = { columns: read.columns, from: `${subquery(rows)} order by _source_row` };
    const reading = readStored(stored, expectedColumns(node), adviceForMissing(node, read.columns));
    return { delivery, reading, fileDate: date };
  } catch (error) {
    throw error instanceof Refusal ? fail(`its copy in bronze does not fit the contract: ${error.message}`) : error;
  }
}

/** Reads the Parquet file that an erasure left in the place of one which it could not edit. */
export async function readRecordsFile({ path: file, session, expected }: ReadRequest): Promise<Reading> {
  const from = parquetFile(file);
  const columns = (await session.describe(`from ${from}`)).slice(0, -2).map(({ name }) => name);
  return readStored({ columns, from }, expected);
}

/** Records that were read under an earlier contract, with the names that today's gives their columns. */
function readStored(
  stored: { columns: readonly string[]; from: string },
  expected: ExpectedColumns,
  advice?: string,
): Reading {
  const columns = nameColumns(stored.columns, expected, advice);
  const renamed = stored.columns.map((name, index) => `${identifier(name)} as ${identifier(columns[index] ?? name)}`);
  return { columns, sql: `select ${renamed.join(', ')}, _malformed, _raw_text from ${stored.from}` };
}

/** A default for an amount or its currency would make up money in every old row. */
function adviceForMissing({ feed }: BronzeNode, delivered: readonly string[]): string {
  const present = new Set(delivered.map(looseFold));
  const lacksMoney = feed.columns.some(
    ({ name, mapping: { source_column, target_type, default: fallback } }) =>
      source_column !== undefined &&
      fallback === undefined &&
      !present.has(looseFold(source_column)) &&
      (isNumber(target_type) || /currenc|ccy/i.test(`${name} ${source_column}`)),
  );
  return lacksMoney
    ? 'Correct source_column. If the column was renamed, list both of its names there.'
    : 'Give the mapping a default, which old files will take.';
}
