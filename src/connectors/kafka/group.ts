import { messageOf } from '../../core/diagnostics.js';
import { isTransient } from '../../core/retry.js';
import type { Broker } from './broker.js';
import type { Cluster } from './cluster.js';
import type { Position } from './position.js';
import { askCoordinator, commitOffsets } from './requests.js';

/** Tells a consumer group the stored offsets, for the tools that watch lag. Nothing is ever read back from it. */
export class Group {
  #coordinator?: Broker;
  #told = '';

  constructor(
    private readonly cluster: Cluster,
    private readonly control: Broker,
    private readonly name: string,
  ) {}

  /** Gives what went wrong, if that will not pass. It never stops the stream. */
  async tell(position: Position | undefined): Promise<string | undefined> {
    if (!position || position.offsets.join() === this.#told) return undefined;
    try {
      this.#coordinator ??= await this.cluster.open(await askCoordinator(this.control, this.name));
      await commitOffsets(this.#coordinator, this.name, position.topic, new Map(position.offsets.entries()));
      this.#told = position.offsets.join();
      return undefined;
    } catch (error) {
      this.#coordinator?.close();
      this.#coordinator = undefined;
      return isTransient(error) ? undefined : messageOf(error);
    }
  }
}
