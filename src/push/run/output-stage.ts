import { groupBy, sum } from '../../core/collections.js';
import { messageOf, plural } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { relation } from '../../core/sql.js';
import type { Outcome } from '../../nodes/results.js';
import { logOutput, type OutputState, saveOutputState } from '../../store/state/outputs.js';
import { loadOutputTarget, type OutputResult } from '../output.js';
import { obstacleTo, runGuards } from './gate.js';
import { nextPushAt, outputFingerprint, type PlannedOutput } from './output-plan.js';
import { shapeOf } from './output-shape.js';
import type { PushReport, PushRun } from './stage.js';

export interface OutputsReport {
  readonly reports: readonly PushReport[];
  /** When the first output that was put off, or failed, is due again. */
  readonly dueAt?: string;
}

interface Turn {
  readonly outcome: Outcome;
  readonly dueAt?: number;
}

/** Call it after publishing. Each output gets a result in the journal, and one that fails does not stop the others. */
export async function outputStage(plans: readonly PlannedOutput[], run: PushRun): Promise<OutputsReport> {
  const { context, journal } = run;
  const due = plans.filter(({ notBefore }) => notBefore === undefined);
  await runGuards(
    due.map(({ output }) => ({ inputs: [output.model] })),
    context,
    journal,
  );
  const published = due.length > 0 ? await context.store.publisher.published() : new Map();

  async function takeTurn(plan: PlannedOutput): Promise<Turn> {
    const { output, state, notBefore } = plan;
    if (notBefore !== undefined) {
      const message = `its last push failed, and the next is at ${new Date(notBefore).toISOString()}`;
      return { outcome: state.failures ? { status: 'skipped', message } : { status: 'no-op' }, dueAt: notBefore };
    }
    const obstacle = obstacleTo(
      { document: output.model, inputs: [output.model] },
      journal.results,
      published,
      context,
    );
    if (obstacle) return { outcome: obstacle };
    // An ops table is first published as the first run ends.
    return published.has(output.model) ? pushOutput(plan, run) : { outcome: { status: 'no-op' } };
  }

  // Connections wait for the network side by side. Those of one take turns, as they may create the same schema.
  const lanes = await Promise.allSettled(
    Array.from(
      groupBy(plans, ({ output }) => output.connection),
      async ([target, own]) => {
        const turns: Turn[] = [];
        for (const plan of own) {
          const finish = journal.start(plan.output.name, 'push');
          const turn = await takeTurn(plan);
          finish(turn.outcome);
          turns.push(turn);
        }
        return { target, turns };
      },
    ),
  );
  context.signal?.throwIfAborted();
  const done = lanes.map((lane) => {
    if (lane.status === 'rejected') throw lane.reason;
    return lane.value;
  });
  const times = done.flatMap(({ turns }) => turns.flatMap(({ dueAt }) => dueAt ?? []));
  return {
    reports: done.map(({ target, turns }) => ({ target, sent: sum(turns.map(({ outcome }) => outcome.rows ?? 0)) })),
    dueAt: run.isWatched && times.length > 0 ? new Date(Math.min(...times)).toISOString() : undefined,
  };
}

async function pushOutput(plan: PlannedOutput, run: PushRun): Promise<Turn> {
  const { output } = plan;
  const { store, compiled, signal } = run.context;
  const clock = performance.now();
  const target = `${output.connection}/${output.place}`;
  const entry = { runId: run.id, output: output.name, model: output.model, target };
  const seconds = (): number => Math.round(performance.now() - clock) / 1000;
  let { state } = plan;
  return store.sql.use(async (session) => {
    async function save(change: OutputState, record?: () => Promise<void>): Promise<void> {
      const next = { ...state, ...change };
      if (!record && JSON.stringify(next) === JSON.stringify(state)) return;
      await session.transaction(async () => {
        await record?.();
        await saveOutputState(session, output.name, next);
      });
      state = next;
    }
    try {
      // Under watch the next micro-batch is the retry.
      const connection = run.isWatched ? { ...plan.connection, retries: 0 } : plan.connection;
      const result = await (await loadOutputTarget(connection)).push({
        ...shapeOf(output, await session.describe(`select * from ${relation(output.model)}`)),
        output,
        connection,
        parts: await store.publisher.publishedParts(session, output.model),
        state,
        save,
        session,
        scratchDir: () => store.scratchDir(),
        projectDir: compiled.project.dir,
        resend: run.options.resend ?? false,
        isDryRun: run.isDryRun,
        isThorough: !run.isWatched,
        signal,
      });
      const outcome = outcomeOf(result, target, run.isDryRun);
      if (run.isDryRun) return { outcome };
      const isNews = outcome.status !== 'no-op';
      await save({
        failures: undefined,
        fingerprint: outputFingerprint(output, run.context),
        pushedAt: isNews && output.everyMs > 0 ? Date.now() : state.pushedAt,
      });
      if (isNews)
        await logOutput(session, {
          ...entry,
          ...result,
          status: 'success',
          seconds: seconds(),
          message: result.warning && redact(result.warning),
        });
      return { outcome };
    } catch (error) {
      if (signal?.aborted) return { outcome: { status: 'skipped', message: 'interrupted' } };
      const message = redact(messageOf(error));
      if (!run.isDryRun) {
        await save({ failures: (state.failures ?? 0) + 1, failedAt: Date.now() });
        await logOutput(session, { ...entry, status: 'error', seconds: seconds(), message });
      }
      return { outcome: { status: 'error', message }, dueAt: nextPushAt(state, output.everyMs) };
    }
  });
}

function outcomeOf(result: OutputResult, target: string, isDryRun: boolean): Outcome {
  const counts = (
    [
      [result.inserted, 'row', 'inserted'],
      [result.updated, 'row', 'updated'],
      [result.deleted, 'row', 'deleted'],
      [result.filesWritten, 'file', 'written'],
      [result.filesDeleted, 'file', 'deleted'],
    ] as const
  ).flatMap(([count, noun, verb]) => (count ? `${plural(count, noun)} ${isDryRun ? 'would be ' : ''}${verb}` : []));
  const warnings = result.warning ? [result.warning] : [];
  const message = counts.length > 0 ? `${counts.join(', ')} in ${target}` : `${target} is up to date`;
  if (isDryRun) return { status: 'success', message: `dry run: ${message}`, warnings };
  return counts.length > 0 ? { status: 'success', message, rows: result.rows, warnings } : { status: 'no-op' };
}
