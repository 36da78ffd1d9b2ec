import fs from 'node:fs';
import path from 'node:path';
import type { CompiledPush, PushedDocument } from '../../compile/compiled.js';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import { messageOf } from '../../core/diagnostics.js';
import { type Session, SqlError } from '../../core/session.js';
import type { RunContext } from '../../nodes/context.js';
import type { Journal } from '../../nodes/journal.js';
import { isFailure } from '../../nodes/results.js';
import { forgetPushMarks, openPushes, pushesOfRun, savePushMarks } from '../../store/state/pushes.js';
import { destinationOf } from '../index.js';
import {
  type Comparison,
  type Destination,
  type Preview,
  type PushJob,
  type PushOptions,
  PushStopped,
  type Reason,
} from '../target.js';
import { dueDocuments, fingerprintOf, obstacleTo, refersTo, runGuards } from './gate.js';
import { outcomeOf } from './outcome.js';
import { type ChosenPush, guardsOf, queriesOf } from './select.js';

export interface PlannedPush extends ChosenPush {
  readonly destination: Destination;
  readonly due: readonly PushedDocument[];
}

export interface PushRun {
  readonly id: number;
  readonly context: RunContext;
  readonly journal: Journal;
  readonly options: PushOptions;
  readonly isDryRun: boolean;
  /** Another run follows soon, so an output may be put off. */
  readonly isWatched: boolean;
  /** By document: what kept this run from pushing it. */
  readonly reasons: Map<string, Reason>;
}

export interface PushReport {
  /** Such as `NetSuite 1234567_SB1`. */
  readonly target: string;
  /** Records that this run changed there. */
  readonly sent: number;
  readonly preview?: Preview;
}

export async function planPushes(chosen: readonly ChosenPush[], run: PushRun): Promise<PlannedPush[]> {
  const plans: PlannedPush[] = [];
  for (const one of chosen) {
    const destination = destinationOf(one.connection);
    const due = run.isDryRun
      ? one.documents
      : await dueDocuments(one.documents, destination.account, run.options, run.context);
    plans.push({ ...one, destination, due });
  }
  return plans;
}

/** Call it after publishing. Each document gets a result in the journal. */
export async function pushStage(plans: readonly PlannedPush[], run: PushRun): Promise<PushReport[]> {
  const { context, journal } = run;
  await runGuards(
    plans.flatMap(({ due }) => due),
    context,
    journal,
  );
  if (run.isDryRun) fs.rmSync(previewFolder(context), { recursive: true, force: true });

  const reports: PushReport[] = [];
  for (const plan of plans) {
    context.signal?.throwIfAborted();
    const { ready, blocked } = await admit(plan, run);
    reports.push(await (run.isDryRun ? previewOne(plan, ready, run) : pushOne(plan, ready, blocked, run)));
  }
  return reports;
}

/** A document that refers to a blocked one is blocked too, or it would be booked against an outdated record. */
async function admit(
  { due }: PlannedPush,
  { context, journal, reasons }: PushRun,
): Promise<Record<'ready' | 'blocked', PushedDocument[]>> {
  const published = due.length > 0 ? await context.store.publisher.published() : new Map();
  const blocked: PushedDocument[] = [];
  for (const document of due) {
    const parent = blocked.find((other) => refersTo(document, other));
    const obstacle =
      obstacleTo(document, journal.results, published, context) ??
      (parent && ({ status: 'skipped', message: `it refers to ${parent.document}, which is not pushed` } as const));
    if (!obstacle) continue;
    journal.start(document.name, 'push')(obstacle);
    blocked.push(document);
    const hasFailedTest = guardsOf([document], context.compiled.graph).some(({ name }) =>
      journal.results.some((result) => result.name === name && isFailure(result)),
    );
    const code = hasFailedTest ? 'TEST_FAILED' : ((parent && reasons.get(parent.document)?.code) ?? 'BLOCKED');
    reasons.set(document.document, { code, message: obstacle.message ?? '' });
  }
  return { blocked, ready: due.filter((document) => !blocked.includes(document)) };
}

async function pushOne(
  plan: PlannedPush,
  ready: readonly PushedDocument[],
  blocked: readonly PushedDocument[],
  run: PushRun,
): Promise<PushReport> {
  const { context, journal } = run;
  const { stateDb } = context.store;
  const { account, label } = plan.destination;
  const documents = plan.documents.filter((document) => !blocked.includes(document));
  const finishers = documents.map(({ name }) => journal.start(name, 'push'));
  const stop = ready.length > 0 ? await send(plan, ready, run) : undefined;
  const news = ready.length > 0 ? await pushesOfRun(stateDb, account, run.id) : [];
  const open = await openPushes(stateDb, account);
  // The cause of a stop is told once, with the document where it lies, or else the first that it left unfinished.
  const hasPending = ({ document }: PushedDocument): boolean =>
    open.some((tally) => tally.document === document && tally.status === 'pending');
  const isCause = ({ document }: PushedDocument): boolean => run.reasons.get(document)?.document === document;
  const stoppedAt = stop && (ready.find(isCause) ?? ready.find(hasPending) ?? ready[0]);

  let sent = 0;
  for (const [index, pushed] of documents.entries()) {
    const isOwn = ({ document }: { document: string }): boolean => document === pushed.document;
    const facts = { news: news.filter(isOwn), open: open.filter(isOwn), stop: pushed === stoppedAt ? stop : undefined };
    const outcome = outcomeOf(label, facts);
    const wasCutOff = stoppedAt && ready.includes(pushed) && !outcome.rows && outcome.status !== 'error';
    finishers[index]?.(wasCutOff ? { status: 'skipped', message: `${stoppedAt.name} stopped the push` } : outcome);
    sent += outcome.rows ?? 0;
  }
  context.signal?.throwIfAborted();
  return { target: label, sent };
}

/** Gives the cause, if the push stopped early. */
async function send(plan: PlannedPush, ready: readonly PushedDocument[], run: PushRun): Promise<string | undefined> {
  const { store, signal } = run.context;
  const { account } = plan.destination;
  const marks = new Map(ready.map((pushed) => [pushed.document, fingerprintOf(pushed, run.context)]));
  // What waits in a document that is left out now may be freed by this push, so the next one must look at it.
  const waiting = (await openPushes(store.stateDb, account)).map(({ document }) => document);
  const freed = run.context.compiled.pushes
    .flatMap(({ documents }) => documents)
    .filter((other) => waiting.includes(other.document) && ready.some((parent) => refersTo(other, parent)));
  await forgetPushMarks(store.stateDb, account, [...marks.keys(), ...freed.map(({ document }) => document)]);
  try {
    for (const table of new Set(ready.flatMap(({ inputs }) => inputs)))
      await store.tables.expectIntact(store.stateDb, table);
    const target = await plan.destination.load();
    await store.sql.use(async (session) => target.push(await jobOf(plan, ready, session, run)));
  } catch (error) {
    const reason = error instanceof PushStopped ? error.reason : { code: 'PUSH_FAILED', message: messageOf(error) };
    for (const { document } of ready) run.reasons.set(document, reason);
    return signal?.aborted ? 'interrupted' : messageOf(error);
  }
  await savePushMarks(store.stateDb, account, marks);
  return undefined;
}

async function previewOne(plan: PlannedPush, ready: readonly PushedDocument[], run: PushRun): Promise<PushReport> {
  const report = { target: plan.destination.label, sent: 0 };
  const [first] = ready;
  if (!first) return report;
  const folder = path.join(previewFolder(run.context), plan.push.domain);
  try {
    const target = await plan.destination.load();
    const preview = await run.context.store.sql.use(async (session) => {
      const job = await jobOf(plan, ready, session, run);
      fs.mkdirSync(folder, { recursive: true });
      for (const { document, sql } of job.documents) fs.writeFileSync(path.join(folder, `${document}.sql`), `${sql}\n`);
      return target.preview(job, folder);
    });
    for (const { name } of ready) run.journal.start(name, 'push')({ status: 'success', message: 'dry run' });
    return { ...report, preview };
  } catch (error) {
    run.context.signal?.throwIfAborted();
    run.journal.start(first.name, 'push')({ status: 'error', message: messageOf(error) });
    return report;
  }
}

function previewFolder({ compiled }: RunContext): string {
  return path.join(compiled.project.dir, TARGET_FOLDER, 'push');
}

async function jobOf(
  plan: PlannedPush,
  ready: readonly PushedDocument[],
  session: Session,
  run: PushRun,
): Promise<PushJob> {
  const comparison = comparisonOf(plan.push, plan.destination.account, ready, session, run);
  for (const { document, sql } of comparison.documents) {
    await session.describe(sql).catch((error) => {
      if (!(error instanceof SqlError)) throw error;
      const places = `credit_memo_when${plan.push.settings.kept_ids ? ' and kept_ids' : ''} in ${plan.push.file}, and the project's netsuite_ macros`;
      throw new Error(`the payloads of ${document} cannot be built; check ${places}: ${error.message}`);
    });
  }
  return { ...comparison, connection: plan.connection };
}

export function comparisonOf(
  push: CompiledPush,
  account: string,
  documents: readonly PushedDocument[],
  session: Session,
  run: PushRun,
): Comparison {
  const { compiled, store, signal } = run.context;
  return {
    push,
    account,
    documents: documents.map((document) => queriesOf(document, compiled.graph)),
    allDocuments: compiled.pushes.flatMap((other) => other.documents.map(({ document }) => document)),
    projectDir: compiled.project.dir,
    dataDir: store.dataDir,
    runId: run.id,
    options: run.options,
    session,
    stateDb: store.stateDb,
    signal,
  };
}
