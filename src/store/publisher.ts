import type { Session } from '../core/session.js';
import type { NodeRecord } from './state/nodes.js';

export interface Release {
  /** These are published as they stand now. */
  readonly nodes: readonly NodeRecord[];
  /** Views that must keep showing their last published rows, though what they read moves on. */
  readonly freeze: readonly string[];
  /** Everything that belongs in the catalogue, parents first. The rest leaves it. */
  readonly names: readonly string[];
}

export interface Published {
  readonly version: string;
  readonly isView: boolean;
}

/** A part of a published table. While its id stays, so do its rows. */
export interface Part {
  readonly id: string;
  readonly sql: string;
}

/** What readers of the warehouse see. */
export interface Publisher {
  published(): Promise<ReadonlyMap<string, Published>>;
  /** The published rows of a table. A view is one part that never has the same id, and shows the working tables. */
  publishedParts(session: Session, name: string): Promise<Part[]>;
  /** Forgets what was published under these names, so that the next release publishes it anew or leaves it out. */
  withdraw(session: Session, names: readonly string[]): Promise<void>;
  /** Has the next release export the `ops` views anew, after a change that their versions do not show. */
  outdateLogs(session: Session): Promise<void>;
  /** Has the next release show the rows of a query under a published name, until its node is published again. */
  revise(session: Session, name: string, sql: string): Promise<void>;
  /** Starts in the background whatever the next `publish` can do before it has its release. */
  prepare(): void;
  /** Shows a release to readers, all at once. Gives warnings. */
  publish(release: Release): Promise<string[]>;
}
