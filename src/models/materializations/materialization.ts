import type { z } from 'zod';
import type { ModelConfig } from '../../compile/config.js';
import type { ModelNode } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import type { NodeContext, RunContext } from '../../nodes/context.js';
import type { Outcome } from '../../nodes/results.js';
import type { Project } from '../../project/load.js';

/** A model whose config has these settings too. */
export type ModelWith<Settings extends z.ZodRawShape> = ModelNode & {
  readonly config: ModelConfig & z.output<z.ZodObject<Settings>>;
};

export type Conflict = readonly [applies: boolean, message: string];

/** What `materialized` can name. */
export interface Materialization<Model extends ModelNode = ModelNode> {
  readonly name: string;
  /**
   * Its own keys in a model's config. As in dbt, any model may have them. Give a new one no default: every model's
   * checksum would change, and every table would be rebuilt.
   */
  readonly settings?: z.ZodRawShape;
  /** The macros that it builds with. A model runs again when the project's own copy of one changes. */
  readonly macros?: readonly string[];
  /** Its models are also compiled with `is_incremental` true. */
  readonly hasIncrementalSql?: boolean;
  /** The columns that its table has after those of the query. */
  readonly addedColumns?: readonly Column[];
  /** Settings that are each valid, but do not work together. */
  conflicts?(model: Pick<Model, 'config' | 'follows'>): Conflict[];
  /** The same, for a model that uses its features but has another materialization. */
  conflictsElsewhere?(model: Pick<Model, 'config' | 'follows'>): Conflict[];
  /** Its rows cannot be worked out again, so if state/ is lost it goes on from its published rows. */
  keepsHistory?(model: Model): boolean;
  /** Takes such a model's table back to what it held at some time. Gives false if its rows do not tell. */
  rewind?(model: Model, session: Session, time: Date): Promise<boolean>;
  /** Throws to fail the model. It is called on every run, even when the model is up to date. */
  check?(model: Model, project: Project): void;
  /** The file or folder outside the store that `release` writes. */
  location?(model: Model, project: Project): string;
  /** With `rebuild`, the model's SQL or inputs have changed. Without it, there are only changes to follow. */
  build?(model: Model, context: NodeContext, rebuild: boolean): Promise<Outcome>;
  /** Called just before publishing, unless the model is held back. With `isNew`, readers are about to get new rows. */
  release?(model: Model, context: RunContext, isNew: boolean): Promise<void>;
}
