import type { CompiledPush, PushedDocument } from '../../compile/compiled.js';
import { checksum } from '../../core/checksum.js';
import { ConfigError } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { type Session, SqlError } from '../../core/session.js';
import { literals } from '../../core/sql.js';
import type { RunContext } from '../../nodes/context.js';
import { insertRows } from '../../store/state/insert.js';
import { forgetUnsent, loadPushMarks } from '../../store/state/pushes.js';
import { fingerprintOf } from '../gate.js';
import { declaredSink, type PushRun } from '../sink.js';
import type { Reason } from '../target.js';
import { allDocuments, comparisonOf, type RecordTarget } from './job.js';

const NOT_PUSHED: Reason = { code: 'NOT_PUSHED', message: 'no push has run since it changed; run: bluebill run push' };

export async function forgetRemovedDocuments({ store, compiled }: RunContext): Promise<void> {
  const pushed = allDocuments(compiled).map(({ document }) => document);
  const removed = [...(await loadCounted(store.stateDb)).keys()].filter((document) => !pushed.includes(document));
  await forgetUnsent(store.stateDb, removed);
}

/**
 * Lists in `ops.push_open` what each document has yet to send, whatever kept the run from sending it. A document is
 * looked at again only when it has changed, or has a new reason.
 */
export async function recordUnsent<Settings>(
  target: RecordTarget<Settings>,
  master: CompiledPush,
  run: PushRun,
): Promise<void> {
  const { context } = run;
  const { store, compiled, staleness } = context;
  const { stateDb } = store;
  const counted = await loadCounted(stateDb);
  const account = await accountOf(target, master, context);
  const marks = await loadPushMarks(stateDb, account);
  const versionOf = (pushed: PushedDocument): string => checksum(account, fingerprintOf(pushed, context));
  const isSettled = (pushed: PushedDocument): boolean => marks.get(pushed.document) === fingerprintOf(pushed, context);
  const isReadable = (name: string): boolean =>
    !compiled.graph.has(name) || compiled.graph.get(name).kind !== 'silver' || staleness.records.has(name);
  const due = master.documents.filter(
    (pushed) =>
      !isSettled(pushed) &&
      pushed.inputs.every(isReadable) &&
      (run.reasons.has(pushed.name) || counted.get(pushed.document) !== versionOf(pushed)),
  );
  await forgetUnsent(
    stateDb,
    [...due, ...master.documents.filter(isSettled)].map(({ document }) => document).filter((name) => counted.has(name)),
  );
  if (due.length === 0) return;
  const reasons = new Map(
    due.map(({ name, document }) => {
      const { code, message } = run.reasons.get(name) ?? NOT_PUSHED;
      return [document, { code, message: redact(message) }];
    }),
  );
  // Marked first, so that rows which a kill leaves are found and dropped.
  await insertRows(
    stateDb,
    'ledger.push_counts',
    due.map(({ document }) => [document, '']),
  );
  try {
    const client = await target.load();
    await store.sql.use((session) =>
      client.countUnsent({ ...comparisonOf(due, account, session, run), options: {} }, reasons),
    );
  } catch (error) {
    if (!(error instanceof SqlError) || context.signal?.aborted) throw error;
    // A push that met the same error has told it already.
    if (!due.some(({ name }) => run.reasons.has(name)))
      run.journal.warn(`what ${master.file} has yet to push could not be counted: ${error.message.split('\n')[0]}`);
    return;
  }
  await stateDb.transaction(async () => {
    await stateDb.run(`delete from ledger.push_counts where document in (${literals([...reasons.keys()])})`);
    await insertRows(
      stateDb,
      'ledger.push_counts',
      due.map((pushed) => [pushed.document, versionOf(pushed)]),
    );
  });
}

/** By document, the version whose unsent records are listed. */
async function loadCounted(stateDb: Session): Promise<Map<string, string>> {
  const rows = await stateDb.rows<{ document: string; fingerprint: string }>('from ledger.push_counts');
  return new Map(rows.map(({ document, fingerprint }) => [document, fingerprint]));
}

/** A command that pushes nothing need not have the connection's variables. It then goes by the last push. */
async function accountOf<Settings>(
  target: RecordTarget<Settings>,
  { settings, documents }: CompiledPush,
  { compiled, store }: RunContext,
): Promise<string> {
  try {
    return target.accountOf(declaredSink(compiled.project, settings.connection_ref).resolve() as Settings).id;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [last] = await store.stateDb.rows<{ account: string | null }>(`
      select arg_max(account, run_id) as account from ledger.push_records
      where document in (${literals(['', ...documents.map(({ document }) => document)])})`);
    return last?.account ?? '';
  }
}
