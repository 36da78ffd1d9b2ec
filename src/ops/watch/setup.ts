import type { CompiledProject } from '../../compile/compiled.js';
import type { Selection } from '../../compile/selection/select.js';
import { planIngest } from '../../feeds/ingest/ingest.js';
import type { LoadOptions } from '../../project/load.js';
import { compileProject } from '../../runner/compile.js';
import { loadProject } from '../../runner/load.js';
import { choose } from '../../runner/options.js';
import { channelNames } from '../alerts/rules.js';
import { resolveChannel } from '../alerts/send.js';
import { compileCustomRules } from '../health/custom-rules.js';
import type { Arrivals } from './arrivals.js';
import { Batches } from './batches.js';
import type { Emit } from './events.js';
import { Poller } from './poller.js';
import { ReconciliationScheduler } from './reconciliations.js';
import { Schedule } from './schedule.js';

export interface WatchOptions extends LoadOptions, Selection {
  /** Ends the watch, and interrupts a run that is under way. */
  readonly signal: AbortSignal;
  readonly onEvent: Emit;
}

/** All that follows from the project's files. It is made anew when they change. */
export interface Setup {
  readonly compiled: CompiledProject;
  readonly poller: Poller;
  readonly batches: Batches;
  readonly reconciliations: ReconciliationScheduler;
  readonly runs: Schedule;
  readonly maintenance: Schedule;
}

/** Throws a ConfigError for anything that would stop every run, or every alert. */
export function setUp(options: WatchOptions, arrivals: Arrivals): Setup {
  const compiled = compileProject(loadProject(options));
  const { project } = compiled;
  const { timezone, watch, maintain } = project.operations;
  compileCustomRules(compiled);
  for (const name of channelNames(project)) resolveChannel(project, name);
  const chosen = choose(compiled, { select: options.select, exclude: options.exclude });
  const plan = planIngest(project, chosen.feeds);
  const batches = new Batches(compiled, chosen, plan, options.onEvent);
  const streamed = batches.streams.feeds.map(({ name }) => name);
  const poller = new Poller(project, plan, arrivals, options.onEvent);
  const runs = new Schedule(watch.schedule, timezone);
  const watched = watch.on_arrival ? poller.feeds : [];
  options.onEvent({
    type: 'watching',
    watched,
    streamed,
    unwatched: plan.feeds.map(({ name }) => name).filter((name) => !watched.includes(name) && !streamed.includes(name)),
    next_run_at: runs.next?.toISOString() ?? null,
  });
  const reconciliations = new ReconciliationScheduler(compiled, options.onEvent, options.signal);
  return { compiled, poller, batches, reconciliations, runs, maintenance: new Schedule(maintain.schedule, timezone) };
}
