import type { CompiledProject } from '../../compile/compiled.js';
import type { TextTable } from '../../core/session.js';
import type { Excerpt } from '../target.js';

export interface ReconcileRequest {
  readonly compiled: CompiledProject;
  /** `yyyy-mm`. */
  readonly month?: string;
  /** As its contracts write it. */
  readonly entity?: string;
  readonly signal?: AbortSignal;
}

export interface Scope extends Pick<ReconcileRequest, 'month' | 'entity'> {
  /** Present when only some of the master file's documents were selected. */
  readonly documents?: readonly string[];
  readonly is_narrowed: boolean;
  /** In words. */
  readonly text: string;
}

/** In the order of the bridge. The first is the sum of the others. */
export const ITEMS = [
  'delivered',
  'superseded',
  'deleted',
  'retracted',
  'quarantined',
  'dismissed',
  'left_out',
  'unsent',
  'in_netsuite',
  'unexplained',
] as const;

export type Item = (typeof ITEMS)[number];

/** One item of a document in one currency. Amounts are exact text. */
export interface BridgeLine {
  readonly document: string;
  readonly currency: string;
  readonly item: Item;
  readonly records: number;
  readonly amount: string;
  readonly tax: string;
}

export interface Reconciliation {
  readonly target: string;
  readonly domain: string;
  /** `open` when nothing differs, but something is unsettled or could not be checked. */
  readonly verdict: 'agrees' | 'open' | 'differs';
  /** The verdict in words. */
  readonly summary: string;
  readonly scope: Scope;
  readonly checked_at: string;
  /** Counts and amounts on both sides, by record type and currency. */
  readonly totals: TextTable;
  /** Added up over entities and months. */
  readonly bridge: readonly BridgeLine[];
  /** By document, entity, month and currency, since a sum over those may cancel. */
  readonly unexplained: Excerpt;
  /** A row for each record that differs, with the first way in which it does. */
  readonly differences: Excerpt;
  /** Has all of those. */
  readonly file: string;
  /** A row for each way in which a record differs. */
  readonly fields: Excerpt;
  /** The files and rows whose amounts are not in the bridge. */
  readonly not_counted: Excerpt;
  /** What stands between this result and agreement, the differences aside. */
  readonly open: readonly string[];
  /** What a reader should know, though nothing is wrong. */
  readonly notes: readonly string[];
  readonly files: { readonly bridge: string; readonly fields: string; readonly page: string };
}
