import path from 'node:path';
import { filesBelow, moveInto, syncFiles } from '../../core/durable.js';
import { unlessWrong } from '../../core/session.js';
import { identifier, literal, parquetFile } from '../../core/sql.js';
import { erasedRecords, personalFieldsPattern } from '../../push/erased.js';
import { ARCHIVE_FOLDER } from '../../store/layout.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { QUOTING_COLUMNS } from '../../store/state/ops-tables.js';
import type { EraseJob } from './job.js';
import { inJson, isFigure, mentionsSql, messagePatterns, patternsOf, scrubbedSql } from './mentions.js';

/** The texts of the state database that may quote a value. Rejects and corrections follow raw instead. */
const MESSAGES: Readonly<Record<string, readonly string[]>> = {
  reads: ['refusal'],
  loads: ['refusal'],
  runs: ['message'],
  node_runs: ['message'],
  push_records: ['message'],
  push_replies: ['message'],
  push_log: ['message'],
  push_unsent: ['message'],
  alerts: ['subject', 'message'],
  alert_notices: ['error'],
  stream_feeds: ['message'],
  output_log: ['message'],
  reconciliations: ['message'],
  reconciliation_totals: ['group_key'],
  discrepancies: ['group_key', 'key'],
};
const PAYLOAD_TABLES = ['push_records', 'push_outbox'];
const ABOUT_RECORDS = ['push_records', 'push_log', 'push_unsent'];

function updateSql(table: string, column: string, patterns: readonly string[], where = 'true'): string {
  const name = identifier(column);
  return `update ledger.${table} set ${name} = ${scrubbedSql(name, patterns)} where ${where} and ${mentionsSql(name, patterns)}`;
}

/** Takes the values out of the state database's texts. Gives whether any log had one. */
export async function scrubLogs(job: EraseJob): Promise<boolean> {
  const { stateDb, publisher } = job.context.store;
  const { values } = await job.erased();
  const patterns = messagePatterns(values.own);
  const statements = [
    ...Object.entries(MESSAGES).flatMap(([table, columns]) => columns.map((one) => updateSql(table, one, patterns))),
    // A file without its header was refused with a record in place of one.
    `update ledger.reads set columns = list_transform(columns, lambda name: ${scrubbedSql('name', patterns)})
    where refusal is not null and ${mentionsSql("array_to_string(columns, ' ')", patterns)}`,
    ...(await scrubPushState(job, messagePatterns(values.all))),
  ];
  if (!job.isDone('payloads')) {
    // Another document's template may have looked a value up.
    const telling = values.strict.filter((value) => value.length >= 4 && !isFigure(value) && !/^[a-z]\w*$/.test(value));
    const inPayloads = patternsOf(telling.map(inJson), 'strict');
    await job.markDone(stateDb, 'payloads', async () => {
      for (const table of PAYLOAD_TABLES) await stateDb.run(updateSql(table, 'payload', inPayloads));
    });
  }
  return stateDb.transaction(async () => {
    let changed = 0;
    for (const sql of statements) changed += await stateDb.run(sql);
    if (changed > 0) await publisher.outdateLogs(stateDb);
    return changed > 0;
  });
}

/** Gives the statements for the messages about erased records, from which shared values go too. */
async function scrubPushState(job: EraseJob, patterns: readonly string[]): Promise<string[]> {
  const { compiled, store } = job.context;
  const { stateDb } = store;
  const statements: string[] = [];
  for (const document of new Set(job.carriers.feeds.map((feed) => `silver.${feed.document}`))) {
    const records = erasedRecords(document, compiled.graph, job.erasures);
    // Until standard is built under today's contract the erasure is not finished, and a later run comes back here.
    const loaded = records && (await unlessWrong(stateDb.stage(records.loadedSql)));
    if (!records || !loaded) continue;
    const erased = await stateDb.stage(records.sql);
    const fields = personalFieldsPattern(records.columns) ?? false;
    const values = { document, loaded, erased, fields, payload_tables: PAYLOAD_TABLES };
    await stateDb.transaction(() => stateDb.run(opsSql('erase/ops_scrub_push_state', values)));
    const own = `document = ${literal(document)} and (entity_code, source_id) in (select (entity_code, source_id) from ${erased})`;
    statements.push(...ABOUT_RECORDS.map((table) => updateSql(table, 'message', patterns, own)));
  }
  return statements;
}

/** The same for the logs that `maintain` has moved to archive/. */
export async function scrubArchive(job: EraseJob): Promise<void> {
  const { store } = job.context;
  const { stateDb, dataDir } = store;
  const patterns = messagePatterns((await job.erased()).values.own);
  for (const file of filesBelow(dataDir, ARCHIVE_FOLDER).filter((name) => name.endsWith('.parquet'))) {
    const rows = `from ${parquetFile(path.join(dataDir, file))}`;
    const texts = (await stateDb.describe(rows))
      .filter(({ name, type }) => type === 'VARCHAR' && QUOTING_COLUMNS.includes(name))
      .map(({ name }) => identifier(name));
    const hasValue = texts.map((name) => mentionsSql(name, patterns)).join(' or ') || 'false';
    if ((await stateDb.count(`select count(*) ${rows} where ${hasValue}`)) === 0) continue;
    const draft = path.join(store.scratchDir(), 'archive.parquet');
    const list = texts.map((name) => `${scrubbedSql(name, patterns)} as ${name}`);
    await stateDb.run(`copy (select * replace (${list.join(', ')}) ${rows}) to ${literal(draft)} (format parquet)`);
    await syncFiles(path.dirname(draft), [path.basename(draft)]);
    moveInto(draft, path.join(dataDir, file));
    await syncFiles(dataDir, [file]);
  }
}
