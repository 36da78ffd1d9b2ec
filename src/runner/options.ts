import type { CompiledProject } from '../compile/compiled.js';
import { previousState } from '../compile/manifest.js';
import type { Node } from '../compile/nodes.js';
import { mayBeEmpty, type Selection, selectNodes } from '../compile/selection/select.js';
import { ConfigError } from '../core/diagnostics.js';
import type { Readiness } from '../feeds/ingest/inbox.js';
import { streamFeedsOf } from '../feeds/ingest/ingest.js';
import type { Streams } from '../feeds/streams/streams.js';
import type { RunEvent } from '../nodes/results.js';
import type { Feed } from '../project/feeds.js';
import { choosePushes, guardsOf, itemsByConnection } from '../push/select.js';
import type { Push } from '../push/sink.js';
import type { PushOptions } from '../push/target.js';
import { type Command, onlyPushes, workOf } from './commands.js';

export interface RunOptions extends Selection {
  /** By default `all`: ingest, build, test, publish and push. */
  readonly command?: Command;
  /** A folder with the artifacts that `state:` and `result:` compare with. */
  readonly state?: string;
  /** Exactly these nodes, in place of a selector. */
  readonly only?: readonly string[];
  readonly fullRefresh?: boolean;
  /** Publishes rows that a failed test has held back, without running it again. */
  readonly publishUntested?: boolean;
  /** Checks every file first, and makes anew what is damaged. Accepts a clock that went back, and a gap in raw. */
  readonly repair?: boolean;
  /** By default every file that a source lists is taken. */
  readonly isReady?: Readiness;
  /** The streams that a watch keeps open. */
  readonly streams?: Streams;
  /** Asks no source that is not a stream. */
  readonly onlyStreams?: boolean;
  readonly push?: PushOptions;
  /** Another run follows soon. An output or channel that failed, or an output with `every`, waits its turn. */
  readonly patient?: boolean;
  /** Stops the run. What has committed stays, and nothing is published. */
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
}

export interface Chosen {
  readonly feeds: readonly Feed[];
  readonly nodes: readonly Node[];
  readonly pushes: readonly Push[];
}

/** What to ingest, work on and push. Throws a ConfigError when a selector leaves the command nothing. */
export function choose(compiled: CompiledProject, options: RunOptions): Chosen {
  const { graph } = compiled;
  const { command = 'all' } = options;
  const names = selectedNames(compiled, options);
  const selected = graph.nodes.filter(({ name }) => names.has(name));
  const ingests = command === 'all' || command === 'ingest';
  const streams = options.onlyStreams ? streamFeedsOf(compiled.project) : undefined;
  const feeds = (ingests ? selected : [])
    .flatMap((node) => (node.kind === 'bronze' ? node.feed : []))
    .filter((feed) => streams?.includes(feed) ?? true);
  if (onlyPushes(command) && itemsByConnection(compiled).every(([, items]) => items.length === 0)) {
    throw new ConfigError(
      'nothing is pushed; that takes push: { connection_ref: netsuite } in contracts/<domain>_master.yaml, and targets such as Invoice.externalId; or outputs in YAML under models/, with their connection in this target',
    );
  }
  const sends = command === 'all' || onlyPushes(command);
  const pushes = sends ? choosePushes(compiled, names) : [];
  const pushed = pushes.flatMap(({ items }) => items);
  const nodes = onlyPushes(command) ? guardsOf(pushed, graph) : workOf(command, selected);
  if (feeds.length + nodes.length + pushed.length === 0 && !mayBeEmpty(options)) {
    const what = {
      ingest: 'feed; a leading + selects the feeds of a model',
      test: 'test',
      seed: 'seed',
      snapshot: 'snapshot',
      push: 'document that is pushed, and no output of this target',
    }[onlyPushes(command) ? 'push' : (command as string)];
    throw new ConfigError(`"${options.select?.join(' ')}" selects no ${what ?? 'model that is built'}`);
  }
  return { feeds, nodes, pushes };
}

/** The selected nodes and outputs. An output goes with its model, unless a selector is the output's own name. */
function selectedNames(
  { graph, project, outputs }: CompiledProject,
  { only, select, exclude = [], state }: RunOptions,
): Set<string> {
  const ofNodes = (selectors: readonly string[]): string[] =>
    selectors.filter((selector) => !outputs.some(({ name }) => name === selector));
  const selection = { select: select && ofNodes(select), exclude: ofNodes(exclude) };
  const isOnlyOutputs = select !== undefined && select.length > 0 && selection.select?.length === 0;
  const nodes = only || isOnlyOutputs ? [] : selectNodes(graph, selection, previousState(project.dir, state));
  const names = new Set(only ?? nodes.map(({ name }) => name));
  const named = only ?? select;
  for (const { name, model } of outputs) {
    // An ops table is no node, so only the absence of a selector takes it.
    const isSelected = names.has(model) || (named ? named.includes(name) : !graph.has(model));
    if (isSelected && !exclude.includes(name)) names.add(name);
  }
  return names;
}
