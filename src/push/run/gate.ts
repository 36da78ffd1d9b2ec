import type { PushedDocument } from '../../compile/compiled.js';
import { isBuilt, type Node } from '../../compile/nodes.js';
import { checksum } from '../../core/checksum.js';
import type { RunContext } from '../../nodes/context.js';
import type { Journal } from '../../nodes/journal.js';
import { isFailure, type NodeResult, type Outcome } from '../../nodes/results.js';
import { buildNodes } from '../../runner/build.js';
import type { Published } from '../../store/publisher.js';
import { loadPushMarks, openPushes, PARENT_MISSING } from '../../store/state/pushes.js';
import type { PushOptions } from '../target.js';
import { guardsOf, type Pushed, sourcesOf } from './select.js';

/** Changes with anything that can change a document's payloads. */
export function fingerprintOf(
  document: Pick<PushedDocument, 'checksum' | 'inputs'>,
  { compiled, staleness }: RunContext,
): string {
  const versions = [...sourcesOf(document, compiled.graph)].map((name) => staleness.records.get(name)?.version);
  return checksum(document.checksum, versions);
}

/** The documents that may have something to send. The push state tells, without a look at silver. */
export async function dueDocuments(
  documents: readonly PushedDocument[],
  account: string,
  { retryFailed, resend, dismissHeld }: PushOptions,
  context: RunContext,
): Promise<PushedDocument[]> {
  const marks = await loadPushMarks(context.store.stateDb, account);
  const open = await openPushes(context.store.stateDb, account);
  const due: PushedDocument[] = [];
  for (const document of documents) {
    const own = open.filter((tally) => tally.document === document.document);
    const isUnfinished = own.some(
      ({ status, code }) => ['pending', 'deferred'].includes(status) || code === PARENT_MISSING,
    );
    const mayBeFreed = own.length > 0 && (retryFailed || dismissHeld || due.some((other) => refersTo(document, other)));
    const hasChanged = marks.get(document.document) !== fingerprintOf(document, context);
    if (resend || hasChanged || isUnfinished || mayBeFreed) due.push(document);
  }
  return due;
}

export function refersTo(document: PushedDocument, other: PushedDocument): boolean {
  return document.needs.some((kind) => other.gives.includes(kind));
}

/** Runs the tests that vouch for what is about to be pushed, unless this run has. */
export async function runGuards(pushed: readonly Pushed[], context: RunContext, journal: Journal): Promise<void> {
  const tested = new Set(journal.results.map(({ name }) => name));
  const untested = guardsOf(pushed, context.compiled.graph).filter(({ name }) => !tested.has(name));
  if (untested.length > 0) await buildNodes(untested, context, journal, { trustPasses: true });
}

/** Why a document must not be pushed: a test does not vouch for its rows, or they are not those that readers see. */
export function obstacleTo(
  document: Pick<PushedDocument, 'document' | 'inputs'>,
  results: readonly NodeResult[],
  published: ReadonlyMap<string, Published>,
  { compiled: { graph }, staleness }: RunContext,
): Outcome | undefined {
  const sources = [...sourcesOf(document, graph)].map((name) => graph.get(name)).filter(isBuilt);
  const watched = new Set([...sources, ...guardsOf([document], graph)].map(({ name }) => name));
  const own = results.filter(({ name }) => watched.has(name));
  const failed = own.find(isFailure);
  if (failed) return { status: 'skipped', message: `${failed.name} failed` };
  const skipped = own.find(({ status }) => status === 'skipped');
  if (skipped) return { status: 'skipped', message: `${skipped.name} was skipped, because ${skipped.message}` };

  function flaw(node: Node): string | undefined {
    const record = staleness.records.get(node.name);
    if (!record) return `${node.name} was never built`;
    if (record.checksum !== node.checksum) return `${node.file} changed after ${node.name} was built`;
    return record.version === published.get(node.name)?.version
      ? undefined
      : `${node.name} has rows that are not published`;
  }
  const first = sources.map(flaw).find(Boolean);
  return first
    ? { status: 'error', message: `${first}; run: bluebill build --select +${document.document}` }
    : undefined;
}
