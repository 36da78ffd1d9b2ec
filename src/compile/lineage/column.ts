import type { FeedColumn } from '../../project/feed-columns.js';
import type { NamedOrigin, Relation } from './relation.js';
import type { RowTracker } from './scope.js';
import type { Parsed } from './syntax-tree.js';

export interface ColumnLineage extends NamedOrigin {
  /** How it is made, in the contract's words. */
  readonly rule?: string;
  /** The line of the model's file on which it is worked out. */
  readonly line?: number;
  readonly type?: string;
  readonly description?: string;
}

export interface NodeLineage extends Relation {
  readonly columns: readonly ColumnLineage[];
}

export interface LineageContext {
  /** The tree of a text that `queriesOf` gave. */
  tree(sql: string): Parsed;
  /** A node or `ops` table, each of whose columns is a copy of itself. */
  table(name: string): Relation | undefined;
  readonly tracker?: RowTracker;
}

export const ADDED = 'added by Bluebill';

export function described({ mapping }: FeedColumn): Pick<ColumnLineage, 'type' | 'description'> {
  const { name } = mapping.target_type;
  return { type: name === 'string' ? 'VARCHAR' : name.toUpperCase(), description: mapping.description };
}
