import type { CompiledProject } from '../../compile/compiled.js';
import type { Session } from '../../core/session.js';
import type { OpenMatter } from '../../nodes/results.js';
import { openMatters } from '../../runner/open-matters.js';
import { readRunState } from '../../runner/run-state.js';
import type { Verdict } from '../../store/state/alerts.js';
import type { AlertState } from '../alerts/lifecycle.js';
import { loadAlertState, type Notice, pendingNotices } from '../alerts/store.js';
import { type Check, customVerdicts } from './custom-rules.js';
import { dataVerdicts, evaluateReconciliationRules } from './data-rules.js';
import { type FeedFacts, feedFacts } from './feed-health.js';
import { type StreamFacts, streamFacts, streamVerdicts } from './stream-rules.js';

export interface Survey {
  readonly feeds: readonly FeedFacts[];
  readonly streams: readonly StreamFacts[];
  readonly open: readonly OpenMatter[];
  readonly verdicts: readonly Verdict[];
  readonly state: AlertState;
  readonly pending: readonly Notice[];
}

/** Judges the published warehouse by every rule that needs no run. */
export async function survey(
  session: Session,
  compiled: CompiledProject,
  checks: readonly Check[],
  signal?: AbortSignal,
): Promise<Survey> {
  const feeds = await feedFacts(session, compiled.project);
  const streams = await streamFacts(session, compiled.project);
  const state = await loadAlertState(session);
  const open = await openMatters(session, compiled, readRunState(compiled.project.target.dataDir).behind);
  return {
    open,
    feeds,
    streams,
    state,
    verdicts: [
      ...(await dataVerdicts(session, compiled, feeds, open)),
      ...streamVerdicts(streams, compiled.project),
      ...(await evaluateReconciliationRules(session, compiled)),
      ...(await customVerdicts(checks, compiled, signal)),
    ],
    pending: state.lastId > 0 ? await pendingNotices(session) : [],
  };
}
