import type { CompiledProject } from '../compile/compiled.js';
import type { SilverNode } from '../compile/nodes.js';
import { erasedColumns, personalColumns } from '../feeds/compile/personal.js';
import type { PushAmount } from '../nodes/results.js';
import { payloadPath } from './erased.js';

// What `plan` learns of one master file's push. Amounts are exact text, and negative for credit memos.

export interface PushCounts {
  readonly create: number;
  /** With the customers and items that become inactive. */
  readonly update: number;
  readonly delete: number;
}

/** Records of one type, action and currency. An amount is null when it is not known, or they are no transactions. */
export interface PushTotal extends Omit<PushAmount, 'amount'> {
  readonly is_transaction: boolean;
  readonly from: string | null;
  readonly to: string | null;
  readonly change: string | null;
  readonly tax_change: string | null;
}

export interface RecordChange extends Pick<PushTotal, 'action' | 'currency' | 'from' | 'to'> {
  readonly external_id: string;
  readonly date: string | null;
  readonly previous_currency: string | null;
  readonly needs_approval: boolean;
}

export interface FieldChange extends Pick<PushTotal, 'record_type' | 'records' | 'from' | 'to'> {
  readonly field: string;
  /** The external id of the record that `from` and `to` are of. */
  readonly example: string;
}

export interface PushProblem extends PushAmount {
  readonly outcome: 'held' | 'refused' | 'parked' | 'waiting';
  readonly code: string | null;
  readonly example: string | null;
  readonly message: string | null;
  readonly fails_run: boolean;
}

export interface PushReview {
  readonly account: string;
  /** What would be sent, once all of it is approved. */
  readonly counts: PushCounts;
  readonly totals: readonly PushTotal[];
  /** What an approval would cover: also the records that wait for another. */
  readonly covered: { readonly records: number; readonly totals: readonly PushTotal[] };
  readonly needs_approval: number;
  readonly largest: readonly RecordChange[];
  readonly fields: readonly FieldChange[];
  readonly problems: readonly PushProblem[];
  /** What would keep the whole push from going. */
  readonly stop?: { readonly code: string; readonly message: string };
  readonly notes: readonly string[];
  /** The rows of push.csv and of versions.csv, without headers. */
  readonly files: { readonly list: string; readonly versions: string };
}

export const LIST_COLUMNS: readonly string[] = `external_id action date currency amount changed_fields record_type
  customer tax previous_amount previous_tax previous_currency change note`.split(/\s+/);

export const VERSION_COLUMNS: readonly string[] = ['account', 'id_key', 'version', 'deleted_amount'];

export function hasPersonalValues({ project }: CompiledProject): boolean {
  return project.feeds.some((feed) => personalColumns(feed).length > 0);
}

/**
 * The fields whose values a plan may show, or undefined for all. A project's macro may fill a field that no mapping
 * does with anything, so that one counts as personal.
 */
export function shownFields(compiled: CompiledProject): (readonly [document: string, path: string])[] | undefined {
  if (!hasPersonalValues(compiled)) return undefined;
  return compiled.pushes
    .flatMap(({ documents }) => documents)
    .flatMap(({ document }) => {
      const { feeds } = compiled.graph.get(document) as SilverNode;
      const pathsOf = (columns: SilverNode['feeds'][number]['columns']): string[] =>
        columns.filter(({ recordType }) => recordType).map((column) => payloadPath(column).join('.'));
      const personal = pathsOf(feeds.flatMap(erasedColumns));
      const mapped = new Set(pathsOf(feeds.flatMap(({ columns }) => columns)));
      return [...mapped].filter((path) => !personal.includes(path)).map((path) => [document, path] as const);
    });
}
