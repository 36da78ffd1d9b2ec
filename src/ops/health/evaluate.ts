import type { CompiledProject } from '../../compile/compiled.js';
import type { Session } from '../../core/session.js';
import type { OpenIssue } from '../../nodes/results.js';
import { openIssues } from '../../runner/open-issues.js';
import { readRunState } from '../../runner/run-state.js';
import type { RuleResult } from '../../store/state/alerts.js';
import type { AlertState } from '../alerts/lifecycle.js';
import { loadAlertState, type Notice, pendingNotices } from '../alerts/store.js';
import { type CompiledRule, evaluateCustomRules } from './custom-rules.js';
import { evaluateDataRules, evaluateReconciliationRules } from './data-rules.js';
import { type FeedFacts, feedFacts } from './feed-health.js';
import { evaluateStreamRules, type StreamFacts, streamFacts } from './stream-rules.js';

export interface Evaluation {
  readonly feeds: readonly FeedFacts[];
  readonly streams: readonly StreamFacts[];
  readonly open: readonly OpenIssue[];
  readonly results: readonly RuleResult[];
  readonly state: AlertState;
  readonly pending: readonly Notice[];
}

/** Evaluates every rule that needs no run, on the published warehouse. */
export async function evaluateRules(
  session: Session,
  compiled: CompiledProject,
  customRules: readonly CompiledRule[],
  signal?: AbortSignal,
): Promise<Evaluation> {
  const feeds = await feedFacts(session, compiled.project);
  const streams = await streamFacts(session, compiled.project);
  const state = await loadAlertState(session);
  const open = await openIssues(session, compiled, readRunState(compiled.project.target.dataDir).behind);
  return {
    open,
    feeds,
    streams,
    state,
    results: [
      ...(await evaluateDataRules(session, compiled, feeds, open)),
      ...evaluateStreamRules(streams, compiled.project),
      ...(await evaluateReconciliationRules(session, compiled)),
      ...(await evaluateCustomRules(customRules, compiled, signal)),
    ],
    pending: state.lastId > 0 ? await pendingNotices(session) : [],
  };
}
