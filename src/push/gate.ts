import type { PushItem } from '../compile/compiled.js';
import { isBuilt, type Node } from '../compile/nodes.js';
import { checksum } from '../core/checksum.js';
import type { RunContext } from '../nodes/context.js';
import { isFailure, type Outcome } from '../nodes/results.js';
import { inForce } from '../store/decisions/decision.js';
import type { Published } from '../store/publisher.js';
import { closesOf } from './closes.js';
import { guardsOf, refersTo, sourcesOf } from './select.js';
import type { PlannedPush, PushRun } from './sink.js';

/** Changes with anything that can change what an item sends. It is stored, so its form must stay. */
export function fingerprintOf(
  item: PushItem,
  { compiled, staleness, decisions }: Pick<RunContext, 'compiled' | 'staleness' | 'decisions'>,
): string {
  const versions = [...sourcesOf(item, compiled.graph)].map((name) => staleness.records.get(name)?.version);
  const closes = 'document' in item ? closesOf(item, decisions) : [];
  const approvals = 'document' in item && item.needsApproval ? inForce(decisions, 'approve').map(({ id }) => id) : [];
  return checksum(item.checksum, versions, ...closes, ...approvals);
}

/**
 * Gives the items that are not blocked. The others get their result here. An item that refers to a blocked one is
 * blocked too, or it would be booked against an outdated record.
 */
export function admit(plan: PlannedPush, published: ReadonlyMap<string, Published>, run: PushRun): PushItem[] {
  const { context, journal, reasons } = run;
  const blocked: PushItem[] = [];
  for (const item of plan.due) {
    const parent = blocked.find((other) => refersTo(item, other));
    const obstacle =
      obstacleTo(item, published, run) ??
      (parent && ({ status: 'skipped', message: `it refers to ${tableOf(parent)}, which is not pushed` } as const));
    if (!obstacle) continue;
    journal.start(item.name, 'push')(obstacle);
    blocked.push(item);
    const hasFailedTest = guardsOf([item], context.compiled.graph).some(({ name }) =>
      journal.results.some((result) => result.name === name && isFailure(result)),
    );
    const code = hasFailedTest ? 'TEST_FAILED' : ((parent && reasons.get(parent.name)?.code) ?? 'BLOCKED');
    reasons.set(item.name, { code, message: obstacle.message ?? '' });
  }
  return plan.items.filter((item) => !blocked.includes(item));
}

/** Why an item must not be pushed: a test of its rows did not pass, or they are not those that readers see. */
function obstacleTo(
  item: PushItem,
  published: ReadonlyMap<string, Published>,
  { context, journal }: PushRun,
): Outcome | undefined {
  const { graph } = context.compiled;
  const sources = [...sourcesOf(item, graph)].map((name) => graph.get(name)).filter(isBuilt);
  const watched = new Set([...sources, ...guardsOf([item], graph)].map(({ name }) => name));
  const own = journal.results.filter(({ name }) => watched.has(name));
  const failed = own.find(isFailure);
  if (failed) return { status: 'skipped', message: `${failed.name} failed` };
  const skipped = own.find(({ status }) => status === 'skipped');
  if (skipped) return { status: 'skipped', message: `${skipped.name} was skipped, because ${skipped.message}` };

  function flaw(node: Node): string | undefined {
    const record = context.staleness.records.get(node.name);
    if (!record) return `${node.name} was never built`;
    if (record.checksum !== node.checksum) return `${node.file} changed after ${node.name} was built`;
    if (context.staleness.lagsDecisions(node)) return `${node.name} has yet to follow a decision`;
    return record.version === published.get(node.name)?.version
      ? undefined
      : `${node.name} has rows that are not published`;
  }
  const first = sources.map(flaw).find(Boolean);
  return first ? { status: 'error', message: `${first}; run: bluebill build --select +${tableOf(item)}` } : undefined;
}

function tableOf(item: PushItem): string {
  return 'document' in item ? item.document : item.model;
}
