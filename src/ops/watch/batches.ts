import type { CompiledProject } from '../../compile/compiled.js';
import { redact } from '../../core/secrets.js';
import { type IngestPlan, streamsOf } from '../../feeds/ingest/ingest.js';
import { connectorState } from '../../feeds/streams/measures.js';
import type { Stream, StreamPlan } from '../../feeds/streams/stream.js';
import type { Streams } from '../../feeds/streams/streams.js';
import type { RunReport } from '../../nodes/results.js';
import type { Chosen } from '../../runner/options.js';
import type { ConnectorState } from '../../store/state/streams.js';
import type { Emit } from './events.js';

export interface Batch {
  /** The streams' feeds and all that follows from them. */
  readonly only: readonly string[];
  /** A stream went down or came back, so alerts must be checked now. */
  readonly hasChangedState: boolean;
}

/** Keeps a watch's streams open, and decides when a micro-batch is due and what it builds. Times are `performance.now()`. */
export class Batches {
  readonly streams: Streams;
  readonly #recorded = new Map<StreamPlan, ConnectorState>();
  readonly #down = new Set<string>();
  #nextAt = 0;
  /** Quiet streams are recorded too, which also lets a database forget the log of tables that nobody reads. */
  #heartbeatAt = 0;

  constructor(
    private readonly compiled: CompiledProject,
    private readonly chosen: Chosen,
    plan: IngestPlan,
    private readonly emit: Emit,
  ) {
    this.streams = streamsOf(plan, compiled.project.dir, true);
  }

  get isDue(): boolean {
    const now = performance.now();
    return this.streams.open.some(
      (stream) => stream.isFull || this.#hasChangedState(stream) || (now >= this.#nextAt && this.#hasNews(stream)),
    );
  }

  /** Notes that a run is about to take the streams that have news, or as a whole job all of them. */
  begin(isWholeJob: boolean): Batch {
    const { graph, project } = this.compiled;
    const { batch_every, check_every } = project.operations.watch;
    const now = performance.now();
    const taken = this.streams.open.filter(
      (stream) => isWholeJob || this.#hasNews(stream) || this.#hasChangedState(stream),
    );
    const hasChangedState = taken.some((stream) => this.#hasChangedState(stream));
    for (const stream of taken) this.#recorded.set(stream.plan, connectorState(stream, true));
    this.#nextAt = now + batch_every;
    if (isWholeJob || now >= this.#heartbeatAt) this.#heartbeatAt = now + check_every;
    this.#reportStateChanges();
    const feeds = taken.flatMap(({ plan }) => plan.feeds.map(({ name }) => `bronze.${name}`));
    const affected = new Set([...feeds, ...graph.descendants(feeds)]);
    return { only: this.chosen.nodes.map(({ name }) => name).filter((name) => affected.has(name)), hasChangedState };
  }

  /** The run did not get the store, so the next one must record the state of every stream. */
  undo(): void {
    this.#recorded.clear();
    this.#heartbeatAt = 0;
  }

  end({ run_id, held, interrupted }: RunReport): void {
    if (held.length === 0 && !interrupted) this.streams.published = { runId: run_id, at: new Date() };
  }

  #hasNews({ intake, warnings }: Stream): boolean {
    return intake.events + warnings.length > 0 || performance.now() >= this.#heartbeatAt;
  }

  #hasChangedState(stream: Stream): boolean {
    const wasDown = this.#recorded.get(stream.plan) === 'down';
    return wasDown !== (connectorState(stream, true) === 'down');
  }

  #reportStateChanges(): void {
    const faults = new Map(
      this.streams.open.flatMap(({ plan, fault, condition }) => {
        const message = fault ?? condition.upstreamFault;
        return message === undefined ? [] : [[plan.name, message] as const];
      }),
    );
    for (const [connection, message] of faults) {
      if (!this.#down.has(connection)) this.emit({ type: 'lost', connection, message: redact(message) });
      this.#down.add(connection);
    }
    for (const connection of this.#down)
      if (!faults.has(connection) && this.#down.delete(connection)) this.emit({ type: 'back', connection });
  }
}
