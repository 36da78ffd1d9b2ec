import { Problems } from '../../core/diagnostics.js';
import { type Decision, inForce, isAboutFile } from '../../store/decisions/decision.js';
import type { Proposer, Request } from './decide.js';
import { describeDecision, firstFew, staleModelWarnings } from './effects.js';
import { fail } from './files.js';

export interface UndoRequest extends Request {
  readonly decision_id: number | string;
}

const OUTCOMES: Readonly<Partial<Record<Decision['kind'], string>>> = {
  retract: 'Its rows count again',
  correct: 'The row is read without these values',
  dismiss: 'It is open again',
  close: 'What it held is pushed',
  approve: 'What it covers is no longer approved, but what was sent stays in NetSuite',
  pin: 'The name is matched without it',
  forbid: 'The name is matched without it',
};

export const proposeUndo: Proposer<UndoRequest> = async (requests, { compiled, decisions }) => {
  const byId = new Map(decisions.map((one) => [String(one.id), one]));
  const undos = new Map(inForce(decisions, 'undo').map(({ id, detail }) => [detail.decision_id, id]));
  const problems = new Problems();
  const chosen = requests.flatMap(
    (request) =>
      problems.attempt(() => {
        const id = String(request.decision_id).trim();
        const decision = byId.get(id) ?? fail(request, `there is no decision ${id}; see ops.decisions`);
        if (decision.kind === 'erase') fail(request, `decision ${id} is an erasure, which cannot be undone`);
        if (decision.kind === 'undo')
          fail(request, `decision ${id} is an undo. To bring back what it cancelled, decide that again`);
        if (undos.has(decision.id))
          fail(request, `decision ${undos.get(decision.id)} has undone decision ${id} already`);
        return { decision, reason: request.reason };
      }) ?? [],
  );
  problems.throwIfAny();

  const undone = chosen.map(({ decision }) => decision);
  const standing = inForce(decisions, 'retract', 'dismiss', 'close', 'approve').filter((one) => !undone.includes(one));
  const twins = undone.flatMap((one) => {
    const twin = standing.find((other) => hasSameEffect(other, one));
    return twin ? `decision ${twin.id} still stands: ${twin.decided_by} ${describeDecision(twin)}` : [];
  });
  const effects = undone.map(
    (one) =>
      `Decision ${one.id} is cancelled, in which ${one.decided_by} ${describeDecision(one)}. ${OUTCOMES[one.kind]}.`,
  );
  const tables = undone.flatMap((one) => (isAboutFile(one) && one.kind !== 'dismiss' ? `standard.${one.feed}` : []));
  return {
    drafts: chosen.map(({ decision, reason }) => ({ kind: 'undo', detail: { decision_id: decision.id }, reason })),
    effects: firstFew(effects, 'decision'),
    warnings: [...firstFew(twins, 'decision'), ...staleModelWarnings(compiled, tables)],
  };
};

function hasSameEffect(a: Decision, b: Decision): boolean {
  if (a.kind === 'approve' && b.kind === 'approve') return a.sha256 === b.sha256;
  if (a.kind === 'close' && b.kind === 'close')
    return a.detail.through >= b.detail.through && [undefined, b.detail.entity].includes(a.detail.entity);
  return (
    isAboutFile(a) && isAboutFile(b) && a.delivery_id === b.delivery_id && describeDecision(a) === describeDecision(b)
  );
}
