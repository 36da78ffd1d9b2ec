import type { CompiledProject } from '../../compile/compiled.js';
import { groupBy } from '../../core/collections.js';
import type { HeldAmount, PushAmount } from '../../nodes/results.js';
import type { Project } from '../../project/load.js';
import { catalogueVersion } from '../../runner/republish.js';
import { type LastRun, readRunState } from '../../runner/run-state.js';
import { readWarehouse } from '../../store/open.js';
import type { Alert } from '../../store/state/alerts.js';
import { isoSql } from '../../store/state/ops-sql.js';
import { changesOf } from '../alerts/lifecycle.js';
import { rulesOf } from '../alerts/rules.js';
import { nextTime } from '../watch/schedule.js';
import { compileCustomRules } from './custom-rules.js';
import { type Evaluation, evaluateRules } from './evaluate.js';
import type { FeedFacts } from './feed-health.js';
import {
  channelProblems,
  failingProblems,
  type Health,
  lastEnded,
  openProblems,
  type Problem,
  runProblems,
} from './problems.js';
import type { StreamFacts } from './stream-rules.js';

export type { Health };

export interface FeedStatus extends FeedFacts {
  readonly health: Health;
}

/** One that no run has recorded yet has no id. */
type OpenAlert = Omit<Alert, 'alert_id'> & { readonly alert_id: number | null };

export interface StatusReport {
  readonly health: Health;
  readonly target: string;
  readonly last_run: LastRun | null;
  readonly next_run_at: string | null;
  readonly feeds: readonly FeedStatus[];
  readonly streams: readonly StreamFacts[];
  readonly alerts: readonly OpenAlert[];
  /** What is wrong beside the alerts. */
  readonly problems: readonly Problem[];
  /** The records that a push holds, with their amounts. */
  readonly held: readonly HeldAmount[];
  readonly awaiting_approval: readonly PushAmount[];
}

const LAST_RUN_SQL = `
  select run_id, command, status, ${isoSql('started_at')} as started_at, message,
    (epoch_ms(runs.finished_at) - epoch_ms(runs.started_at)) / 1000 as seconds
  from ops.runs
  where command <> 'maintain'
  qualify run_id = max(run_id) over () or (command = 'all' and run_id = max(run_id) over (partition by command))
  order by run_id`;

/**
 * The health of a project now. It takes no lock, so it neither waits for a run nor holds one up.
 * Rules are evaluated again, so a feed that goes stale shows even when nothing is running.
 */
export async function projectStatus(compiled: CompiledProject, signal?: AbortSignal): Promise<StatusReport> {
  const { project } = compiled;
  const { target, operations } = project;
  const customRules = compileCustomRules(compiled);
  const next_run_at = nextTime(operations.watch.schedule, operations.timezone, new Date())?.toISOString() ?? null;
  const state = readRunState(target.dataDir);
  if (catalogueVersion(target) === undefined) {
    const problems: Problem[] = [
      { health: 'critical', message: 'nothing is published yet; start with: bluebill run all' },
      ...runProblems(state, state.last, undefined, project),
    ];
    return {
      health: 'critical',
      target: target.name,
      last_run: state.last ?? null,
      next_run_at,
      feeds: [],
      streams: [],
      alerts: [],
      problems,
      held: [],
      awaiting_approval: [],
    };
  }
  const [evaluation, runs] = await readWarehouse(
    target,
    async (session) =>
      [await evaluateRules(session, compiled, customRules, signal), await session.rows<LastRun>(LAST_RUN_SQL)] as const,
    signal,
  );
  const alerts = openAlerts(evaluation, project);
  const last = lastEnded(state, runs);
  const job = runs.find(({ command }) => command === 'all');
  const others = [
    ...failingProblems(state, alerts, compiled),
    ...openProblems(evaluation.open, alerts, state, project),
  ];
  const problems = [
    ...runProblems(state, last, job, project),
    ...others.map(({ health, subject, message }) => ({ health, message: `${subject}: ${message}` })),
    ...channelProblems(evaluation),
  ];
  const feedOf = ({ subject }: { subject: string }): string => subject.replace(/^(raw|bronze|standard)\.|\/.*/gs, '');
  const [byFeed, othersByFeed] = [groupBy(alerts, feedOf), groupBy(others, feedOf)];
  const alertsOf = (feed: string): OpenAlert[] => {
    const down = evaluation.streams.find((stream) => stream.feed === feed && stream.connector_state === 'down');
    const ofConnection = alerts.filter(
      ({ rule, subject }) => rule === 'connector_down' && subject === down?.connection,
    );
    return [...(byFeed.get(feed) ?? []), ...ofConnection];
  };
  return {
    health: worst([...alerts.map(healthOf), ...problems.map(({ health }) => health)]),
    target: target.name,
    last_run: last ?? runs.at(-1) ?? null,
    next_run_at,
    feeds: evaluation.feeds.map((facts) => ({
      ...facts,
      health: worst([
        ...alertsOf(facts.feed).map(healthOf),
        ...(othersByFeed.get(facts.feed) ?? []).map(({ health }) => health),
      ]),
    })),
    streams: evaluation.streams,
    alerts,
    problems,
    held: evaluation.open.flatMap(({ amounts = [] }) => amounts),
    awaiting_approval: evaluation.open.flatMap(({ awaiting }) => awaiting?.amounts ?? []),
  };
}

function healthOf({ severity }: OpenAlert): Health {
  return severity === 'info' ? 'ok' : severity;
}

function worst(all: readonly Health[]): Health {
  return (['critical', 'warning'] as const).find((health) => all.includes(health)) ?? 'ok';
}

function openAlerts({ state, results }: Evaluation, project: Project): OpenAlert[] {
  const changes = groupBy(changesOf(state, results, rulesOf(project), new Date()), ({ event }) => event);
  const over = new Set(
    [...(changes.get('cleared') ?? []), ...(changes.get('replaced') ?? [])].map(({ alert }) => alert.alert_id),
  );
  const unrecorded = (changes.get('firing') ?? []).map(({ alert }) => ({ ...alert, alert_id: null }));
  const updated = new Map(changes.get('updated')?.map(({ alert }) => [alert.alert_id, alert]));
  const open = state.open.filter(({ alert_id }) => !over.has(alert_id));
  return [...open.map((alert) => updated.get(alert.alert_id) ?? alert), ...unrecorded];
}
