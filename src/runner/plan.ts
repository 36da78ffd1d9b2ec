import type { CompiledProject } from '../compile/compiled.js';
import type { Node } from '../compile/nodes.js';
import { plural } from '../core/diagnostics.js';
import { type IngestPlan, planIngest } from '../feeds/ingest/ingest.js';
import type { Push } from '../push/sink.js';
import { onlyPushes } from './commands.js';
import { choose, type RunOptions } from './options.js';

export type Stage =
  /** Lands new deliveries in raw. */
  | { readonly kind: 'ingest'; readonly plan: IngestPlan }
  /** Takes in what people have decided. */
  | { readonly kind: 'decisions' }
  /** Drops the tables of nodes that have left the project. */
  | { readonly kind: 'prune' }
  /** Builds and tests nodes, with whatever upstream they cannot do without. `pushes` results follow theirs. */
  | { readonly kind: 'build'; readonly nodes: readonly Node[]; readonly pushes: number }
  /** Decides which tables readers may see. */
  | { readonly kind: 'release' }
  /** Sends what is due. Only what readers see is pushed, so it has the release published first. */
  | { readonly kind: 'push'; readonly pushes: readonly Push[] }
  /** Records the run, and publishes the `ops` tables with what is left of the release. */
  | { readonly kind: 'publish' };

/** What a command does, in order. Opens no store. Throws a ConfigError when nothing could run. */
export function planRun(compiled: CompiledProject, options: RunOptions): Stage[] {
  const { command = 'all', isReady, streams } = options;
  const { feeds, nodes, pushes } = choose(compiled, options);
  const plan = { ...planIngest(compiled.project, feeds), isReady, streams };
  const stages: (Stage | false)[] = [
    plan.feeds.length + plan.unread.length > 0 && { kind: 'ingest', plan },
    { kind: 'decisions' },
    !onlyPushes(command) && { kind: 'prune' },
    { kind: 'build', nodes, pushes: pushes.flatMap(({ items }) => items).length },
    { kind: 'release' },
    // With nothing to send, it still counts what is unsent.
    { kind: 'push', pushes },
    { kind: 'publish' },
  ];
  return stages.filter((stage) => stage !== false);
}

export function describeStage(stage: Stage): string {
  if (stage.kind === 'ingest') return `ingest ${plural(stage.plan.feeds.length, 'feed')}`;
  if (stage.kind === 'build') return `build ${plural(stage.nodes.length, 'node')}`;
  if (stage.kind === 'push') return `push ${plural(stage.pushes.flatMap(({ items }) => items).length, 'table')}`;
  return stage.kind;
}
