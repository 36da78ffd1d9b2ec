import type { TextTable } from '../../core/session.js';
import type { Excerpt } from '../target.js';

export interface Reconciliation {
  readonly target: string;
  /** Counts and amounts on both sides, by record type and currency. */
  readonly totals: TextTable;
  readonly differences: Excerpt;
  /** Has all the differences. */
  readonly file: string;
}
