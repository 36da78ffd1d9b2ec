import fs from 'node:fs';
import path from 'node:path';
import { escapeRegExp } from '../../core/regexp.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { blankFile, scrubFile } from '../../formats/blank.js';
import type { ReadRequest } from '../../formats/reading.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { readRequest, soundFileOf } from '../build/read-file.js';
import { stageRecords } from '../build/stage-records.js';
import type { BronzeFile } from '../decided/rows.js';
import { render } from '../macros.js';
import type { Erasing, Found } from './find.js';
import { replaceRawFile } from './replace.js';

/** A delivery's records, from its file if that can be read, and else from bronze. */
export interface Records extends BronzeFile {
  /** Absent when the records are all that is left of the file. */
  readonly request?: ReadRequest;
}

/** Undefined when nothing can be read of it. */
export async function recordsOf(
  { bronze }: Erasing,
  delivery: Delivery,
  scratchDir: string,
  context: NodeContext,
): Promise<Records | undefined> {
  const { store, session } = context;
  const staged = await stageRecords(bronze, delivery, scratchDir, context);
  if (staged) return { node: bronze, columns: staged.columns, sql: `from ${staged.table}`, request: staged.request };
  const [read] = await session.rows<{ columns: string[] }>(
    `select columns from ledger.reads where delivery_id = ${delivery.id} and refusal is null`,
  );
  // A file that is there, and only refused under today's contract, is more than bronze has of it.
  if (!read || (await soundFileOf(bronze.feed, delivery, context))) return undefined;
  const sql = await store.tables.rowsOfDeliveries(session, bronze.name, delivery.id, delivery.id);
  return sql === undefined ? undefined : { node: bronze, columns: read.columns, sql };
}

interface Rewriting {
  readonly records: Records;
  readonly found: Found;
  readonly values: readonly string[];
  /** Another feed reads the file in its own way, so these records cannot stand for it. */
  readonly mustKeepFormat: boolean;
}

/** Writes a delivery again without the cells that were found in it, and without `values` in its malformed rows. */
export async function rewriteRecords(
  delivery: Delivery,
  { records, found, values, mustKeepFormat }: Rewriting,
  scratchDir: string,
  context: NodeContext,
): Promise<boolean> {
  const { store, session } = context;
  const all = [...new Set([...values, ...found.fragments])];
  const pattern = patternOf(all);
  const malformed = `select count(*) from ${subquery(records.sql)} where regexp_matches(_raw_text, ${literal(pattern)})`;
  if (found.cells.size === 0 && (!pattern || (await session.count(malformed)) === 0)) return false;

  const draft = path.join(scratchDir, 'erased');
  const isEdited = records.request && (await blankFile(records.request, { cells: found.cells, values: all }, draft));
  if (!isEdited && mustKeepFormat) return false;
  if (!isEdited) {
    const columns = records.columns.map((name) => ({
      name: identifier(name),
      rows: [...found.cells].flatMap(([row, names]) => (names.includes(name) ? row : [])),
    }));
    const sql = render(context, 'feed_erase_records', { records: subquery(records.sql), columns, pattern });
    await session.run(`copy ${subquery(sql)} to ${literal(draft)} (format parquet)`);
  }
  await replaceRawFile(store, delivery, draft, !isEdited);
  return true;
}

/** For a file that no reader accepts. */
export async function rewriteUnread(
  { bronze }: Erasing,
  delivery: Delivery,
  { values, scratchDir }: { values: readonly string[]; scratchDir: string },
  context: NodeContext,
): Promise<boolean> {
  const file = values.length > 0 && (await soundFileOf(bronze.feed, delivery, context));
  if (!file) return false;
  const draft = path.join(scratchDir, 'erased');
  const request = readRequest(bronze, delivery, { path: file, thorough: true, scratchDir }, context);
  if ((await scrubFile(request, values, draft)) !== 'scrubbed' || !fs.existsSync(draft)) return false;
  await replaceRawFile(context.store, delivery, draft, false);
  return true;
}

/** Matches a whole value, with what stands before and after it as groups. One that could be an amount is left alone. */
export function patternOf(values: readonly string[]): string {
  const words = values.filter((value) => !/^[-+]?\d{1,6}([.,]\d+)*$/.test(value)).sort((a, b) => b.length - a.length);
  const escaped = words.map(escapeRegExp);
  return words.length > 0 ? String.raw`(^|[^\p{L}\p{N}])(?:${escaped.join('|')})($|[^\p{L}\p{N}])` : '';
}
