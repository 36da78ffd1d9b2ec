/** The delivery that a decision is about. Its name and hash find it again when its feed has been renamed. */
export interface DecidedFile {
  readonly feed: string;
  readonly file: string;
  readonly delivery_id: number;
  readonly sha256: string;
}

/** Delivered values by column. An empty cell is ''. */
export type Cells = Readonly<Record<string, string>>;

export interface DecidedRow extends DecidedFile {
  readonly source_row: number;
  /** Some of the row's cells as they were delivered. They find it again when a new contract numbers rows otherwise. */
  readonly delivered: Cells;
}

export interface Correction extends DecidedRow {
  readonly kind: 'correct';
  readonly detail: {
    readonly set: Cells;
    /** The row was malformed, so these are all its values. */
    readonly is_whole?: boolean;
  };
}

/** A document's feeds find it again when it, or its entity, has been renamed. */
export interface DecidedDocument {
  readonly feeds?: readonly string[];
}

export interface Override extends DecidedDocument {
  readonly kind: 'pin' | 'forbid';
  readonly detail: {
    readonly document: string;
    readonly name: string;
    /** Of the reference. A forbid without one forbids any match. */
    readonly key?: string;
    readonly within?: Cells;
  };
}

export interface Erasure extends DecidedDocument {
  readonly kind: 'erase';
  /** `key` is by column. Without an entity it holds for all. */
  readonly detail: { readonly document: string; readonly key: Cells; readonly entity?: string };
  /** The `_row_id` of each version in its history. Once they are blanked, raw cannot tell them apart. */
  readonly versions?: readonly string[];
}

export interface Approval {
  readonly kind: 'approve';
  readonly detail: { readonly plan_id: string; readonly accounts: readonly string[]; readonly records: number };
  /** Of the file beside the log that lists the approved versions. */
  readonly sha256: string;
}

/** What a person says, before it is numbered and signed. */
export type Draft = { readonly reason: string } & (
  | (DecidedFile & { readonly kind: 'retract' })
  | Correction
  | ((DecidedFile | DecidedRow) & { readonly kind: 'dismiss' })
  | { readonly kind: 'close'; readonly detail: { readonly through: string; readonly entity?: string } }
  | Override
  | Erasure
  | Approval
  | { readonly kind: 'undo'; readonly detail: { readonly decision_id: number } }
);

export type Decision = Draft & {
  /** Rises by one with each decision. */
  readonly id: number;
  readonly decided_by: string;
  /** ISO 8601, in UTC. */
  readonly decided_at: string;
};

export type DecisionOf<Kind extends Decision['kind']> = Decision & { readonly kind: Kind };

/** A run asks for each node and file, and the log may be long. */
const answers = new WeakMap<readonly Decision[], Map<string, readonly Decision[]>>();

/** The decisions of some kinds that nobody has undone, oldest first. */
export function inForce<Kind extends Decision['kind']>(
  decisions: readonly Decision[],
  ...kinds: readonly Kind[]
): readonly DecisionOf<Kind>[] {
  const known = answers.get(decisions) ?? new Map<string, readonly Decision[]>();
  answers.set(decisions, known);
  if (!known.has(kinds.join())) {
    const undone = new Set(decisions.flatMap((one) => (one.kind === 'undo' ? one.detail.decision_id : [])));
    known.set(
      kinds.join(),
      decisions.filter((one) => kinds.includes(one.kind as Kind) && !undone.has(one.id)),
    );
  }
  return known.get(kinds.join()) as readonly DecisionOf<Kind>[];
}

export function isAboutFile<Own extends Draft>(decision: Own): decision is Own & DecidedFile {
  return 'delivery_id' in decision;
}

export function isAboutRow<Own extends Draft>(decision: Own): decision is Own & DecidedRow {
  return 'source_row' in decision;
}
