import { randomUUID } from 'node:crypto';
import type { CompiledOutput } from '../../../compile/compiled.js';
import { checksum } from '../../../core/checksum.js';
import { plural } from '../../../core/diagnostics.js';
import { splitName } from '../../../core/sql.js';
import { mirrorSender } from '../../../push/mirror/sender.js';
import type { OutputJob, OutputResult, OutputScope } from '../../../push/output.js';
import type { Sender } from '../../../push/sink.js';
import type { PostgresConnection } from '../settings.js';
import { type Applied, applyChanges, mirror, stageRows } from './apply.js';
import { allRows, type Changes, changedRows } from './changes.js';
import { inTransaction, quote, quoted, type Transaction } from './client.js';
import { filesOf, lockMarker, setMarker } from './marker.js';
import { preferHashing, preferIndex, prepareTable, tableSql } from './table.js';

type Job = OutputJob<PostgresConnection>;

/** The table as the last push left it. */
interface TableState {
  readonly token: string;
  readonly files: readonly string[];
  readonly rows: number;
  readonly countedAt: number;
}

interface Sent {
  readonly applied: Applied;
  readonly left: TableState;
  readonly changes?: Changes;
  /** Why the table could not be trusted. */
  readonly mismatch?: string;
}

// Counting takes time in proportion to the table, so a large one is not counted on every push.
const ALWAYS_COUNTED_ROWS = 50_000;
const COUNT_EVERY_MS = 10 * 60_000;
const SMALL_SHARE = 0.02;
const NOTHING: Applied = { inserted: 0, updated: 0, deleted: 0 };

export const sender: Sender = mirrorSender({ push, check });

async function push(job: Job): Promise<OutputResult> {
  const { output, state } = job;
  const shape = checksum('postgres', output.place, job.columns, job.key);
  const left = state.shape === shape && !job.resend ? (state.target as TableState) : undefined;
  const known = left && { left, changes: await changedRows(job) };
  const sent = await inTransaction(job, async (transaction) => {
    const token = await lockMarker(transaction, output.place);
    const attempt = known && (await sendChanges(transaction, known, token, job));
    const done =
      typeof attempt === 'object' ? attempt : { ...(await sendAll(transaction, token, job)), mismatch: attempt };
    if (done.left.token !== token) await setMarker(transaction, output.place, done.left.token);
    await transaction.run(job.isDryRun ? 'set constraints all immediate; rollback' : 'commit');
    return done;
  });
  const { applied, changes, mismatch } = sent;
  if (!job.isDryRun)
    await job.save({ shape, slots: changes?.slots ?? state.slots, target: sent.left }, changes?.record);
  const rows = applied.inserted + applied.updated + applied.deleted;
  return {
    ...applied,
    rows,
    warning: mismatch && rows > 0 ? `${output.place} ${mismatch}, so all its rows were compared` : undefined,
  };
}

/** Says what is wrong instead, and changes nothing, if the table is not as the last push left it. */
async function sendChanges(
  transaction: Transaction,
  { left, changes }: Pick<Sent, 'left' | 'changes'>,
  token: string | undefined,
  job: Job,
): Promise<Sent | string> {
  const { place } = job.output;
  if (token !== left.token) return 'was restored or replaced, or its last push was cut short';
  const files = new Set(await filesOf(transaction, place));
  if (left.files.some((file) => !files.has(file))) return 'was truncated, dropped or rebuilt, in whole or in part';
  const counts = job.isThorough || left.rows <= ALWAYS_COUNTED_ROWS || Date.now() - left.countedAt > COUNT_EVERY_MS;
  const rows = await countRows(transaction, place, counts ? 'all' : 1);
  if (counts ? rows !== left.rows : rows === 0)
    return `has ${plural(rows, 'row')} where ${left.rows.toLocaleString('en-US')} were left`;
  const checked = { ...left, countedAt: counts ? Date.now() : left.countedAt };
  const total = changes ? changes.inserts + changes.updates + changes.deletes : 0;
  if (!changes || total === 0) return { applied: NOTHING, left: checked, changes };

  await transaction.run('savepoint changes');
  const table = await prepareTable(transaction, job);
  const statements = await stageRows(transaction, table, changes, job);
  await (total < left.rows * SMALL_SHARE ? preferIndex(transaction, table, job) : preferHashing(transaction));
  const applied = await applyChanges(transaction, statements, changes);
  if (
    applied.inserted !== changes.inserts ||
    applied.updated !== changes.updates ||
    applied.deleted !== changes.deletes
  ) {
    await transaction.run('rollback to changes');
    return 'was changed by someone else';
  }
  const after = {
    token: randomUUID(),
    files: await filesOf(transaction, place),
    rows: left.rows + applied.inserted - applied.deleted,
  };
  return { applied, changes, left: { ...checked, ...after } };
}

async function sendAll(transaction: Transaction, token: string | undefined, job: Job): Promise<Sent> {
  const { place, model } = job.output;
  const changes = await allRows(job);
  const table = await prepareTable(transaction, job);
  const isOurs = token !== undefined || job.resend;
  const statements = await stageRows(transaction, table, changes, job);
  await preferHashing(transaction);
  const applied = await mirror(transaction, statements, isOurs, job);
  const rows = await countRows(transaction, place, 'all');
  if (rows !== changes.inserts)
    throw new Error(
      `${place} would have ${plural(rows, 'row')} for the ${changes.inserts} of ${model}; check its triggers and row policies`,
    );
  return {
    applied,
    changes,
    left: { token: randomUUID(), files: await filesOf(transaction, place), rows, countedAt: Date.now() },
  };
}

async function countRows(transaction: Transaction, place: string, limit: 'all' | 1): Promise<number> {
  const [row] = await transaction.rows<{ count: string }>(
    `select count(*) from (select from ${tableSql(place)} limit ${limit}) as counted`,
  );
  return Number(row?.count);
}

function check(scope: OutputScope<PostgresConnection>, outputs: readonly CompiledOutput[]): Promise<string> {
  return inTransaction(scope, async (transaction) => {
    for (const { place } of outputs) {
      const schema = quote(splitName(place)[0]);
      const [table, marker] = [tableSql(place), `${schema}._bluebill_outputs`].map(
        (name) => `to_regclass(${quoted(name)})`,
      );
      const may = (right: string): string => `has_table_privilege(${table}, '${right}')`;
      const [lack] = await transaction.rows<{ need: string }>(`
        select need from (values
          ('a server that takes writes', not pg_is_in_recovery()),
          ('temporary on the database', has_database_privilege(current_database(), 'temporary')),
          ('select, insert, update and delete on it', ${['select', 'insert', 'update', 'delete'].map(may).join(' and ')}),
          ('create on its schema', (${table} is not null and ${marker} is not null) or coalesce(
            has_schema_privilege(to_regnamespace(${quoted(schema)}), 'create'), has_database_privilege(current_database(), 'create')))
        ) as needs (need, is_met) where not is_met`);
      if (lack) throw new Error(`to write ${place}, ${scope.connection.username} needs ${lack.need}`);
    }
    return `logged in to ${scope.connection.database}, and may write ${outputs.map(({ place }) => place).join(', ')}`;
  });
}
