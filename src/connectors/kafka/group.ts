import { messageOf } from '../../core/diagnostics.js';
import { isTransient } from '../../core/retry.js';
import type { Broker } from './broker.js';
import type { Cluster } from './cluster.js';
import type { Position } from './position.js';
import { askCoordinator, commitOffsets } from './requests.js';

/** Commits the stored offsets to a consumer group, for lag monitors. Nothing is ever read back from it. */
export class Group {
  #coordinator?: Broker;
  #committed = '';

  constructor(
    private readonly cluster: Cluster,
    private readonly control: Broker,
    private readonly name: string,
  ) {}

  /** Gives the message of a permanent error. No error here stops the stream. */
  async commit(position: Position | undefined): Promise<string | undefined> {
    if (!position || position.offsets.join() === this.#committed) return undefined;
    try {
      this.#coordinator ??= await this.cluster.open(await askCoordinator(this.control, this.name));
      await commitOffsets(this.#coordinator, this.name, position.topic, new Map(position.offsets.entries()));
      this.#committed = position.offsets.join();
      return undefined;
    } catch (error) {
      this.#coordinator?.close();
      this.#coordinator = undefined;
      return isTransient(error) ? undefined : messageOf(error);
    }
  }
}
