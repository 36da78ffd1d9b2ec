import type { CompiledPush, PushedDocument } from '../../compile/compiled.js';
import { checksum } from '../../core/checksum.js';
import { ConfigError } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { SqlError } from '../../core/session.js';
import { literals } from '../../core/sql.js';
import type { RunContext } from '../../nodes/context.js';
import { insertRows } from '../../store/state/insert.js';
import { forgetUnsent, loadPushMarks } from '../../store/state/pushes.js';
import type { TargetConnection } from '../connections.js';
import { destinationOf, loadTarget } from '../index.js';
import type { Reason } from '../target.js';
import { fingerprintOf } from './gate.js';
import { comparisonOf, type PushRun } from './stage.js';

const NOT_PUSHED: Reason = { code: 'NOT_PUSHED', message: 'no push has run since it changed; run: bluebill run push' };

/**
 * Lists in `ops.push_open` what each document has yet to send, whatever kept the run from sending it. A document is
 * looked at again only when it has changed, or has a new reason.
 */
export async function recordUnsent(run: PushRun): Promise<void> {
  const { context } = run;
  const { store, compiled, staleness } = context;
  const { stateDb } = store;
  const rows = await stateDb.rows<{ document: string; fingerprint: string }>('from ledger.push_counts');
  const counted = new Map(rows.map(({ document, fingerprint }) => [document, fingerprint]));
  const pushed = compiled.pushes.flatMap(({ documents }) => documents.map(({ document }) => document));
  await forgetUnsent(
    stateDb,
    [...counted.keys()].filter((document) => !pushed.includes(document)),
  );

  for (const push of compiled.pushes) {
    const account = await accountOf(push, context);
    const marks = await loadPushMarks(stateDb, account);
    const versionOf = (document: PushedDocument): string => checksum(account, fingerprintOf(document, context));
    const isSettled = (document: PushedDocument): boolean =>
      marks.get(document.document) === fingerprintOf(document, context);
    const due = push.documents.filter(
      (document) =>
        !isSettled(document) &&
        document.inputs.every(
          (name) =>
            !compiled.graph.has(name) || compiled.graph.get(name).kind !== 'silver' || staleness.records.has(name),
        ) &&
        (run.reasons.has(document.document) || counted.get(document.document) !== versionOf(document)),
    );
    await forgetUnsent(
      stateDb,
      [...due, ...push.documents.filter(isSettled)].map(({ document }) => document).filter((name) => counted.has(name)),
    );
    if (due.length === 0) continue;
    const reasons = new Map(
      due.map(({ document }) => {
        const { code, message } = run.reasons.get(document) ?? NOT_PUSHED;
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
      const target = await loadTarget();
      await store.sql.use((session) =>
        target.countUnsent({ ...comparisonOf(push, account, due, session, run), options: {} }, reasons),
      );
    } catch (error) {
      if (!(error instanceof SqlError) || context.signal?.aborted) throw error;
      // A push that met the same error has told it already.
      if (!due.some(({ document }) => run.reasons.has(document)))
        run.journal.warn(`what ${push.file} has yet to push could not be counted: ${error.message.split('\n')[0]}`);
      continue;
    }
    await stateDb.transaction(async () => {
      await stateDb.run(`delete from ledger.push_counts where document in (${literals([...reasons.keys()])})`);
      await insertRows(
        stateDb,
        'ledger.push_counts',
        due.map((document) => [document.document, versionOf(document)]),
      );
    });
  }
}

/** A command that pushes nothing need not have the connection's variables. It then goes by the last push. */
async function accountOf({ settings, documents }: CompiledPush, { compiled, store }: RunContext): Promise<string> {
  try {
    return destinationOf(
      compiled.project.target.connections.get(settings.connection_ref)?.resolve() as TargetConnection,
    ).account;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [last] = await store.stateDb.rows<{ account: string | null }>(`
      select arg_max(account, run_id) as account from ledger.push_records
      where document in (${literals(['', ...documents.map(({ document }) => document)])})`);
    return last?.account ?? '';
  }
}
