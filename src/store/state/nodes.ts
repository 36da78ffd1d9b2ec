import type { Column, Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';

/** What a node was last built from. It is saved in the transaction that builds it. */
export interface NodeRecord {
  readonly name: string;
  /** `files` is a generated layer, or a model that follows changes. `none` is a test that passed. */
  readonly storage: 'files' | 'table' | 'view' | 'none';
  readonly checksum: string;
  /** The state of each input that the rows stand on. */
  readonly inputs: Readonly<Record<string, string>>;
  /** New whenever the rows may have changed. */
  readonly version: string;
  /** For `files`: new whenever it started over. */
  readonly generation?: string;
  /** For `files`: how many changes there have been since then. */
  readonly step?: number;
  /** For a model that follows changes: the step that it has reached in each table. */
  readonly followed?: Readonly<Record<string, number>>;
  /** For a generated layer: the last delivery taken in from each feed. */
  readonly consumed?: Readonly<Record<string, number>>;
  /** For a generated layer: what had been decided about each of its parts. */
  readonly decided?: Readonly<Record<string, string>>;
  /** For standard: the last step in which it loaded a delivery again. */
  readonly revision?: number;
  readonly rows?: number;
  readonly columns?: readonly Column[];
  /** A view's query. Absent when a reader could not run it, so that its rows are published instead. */
  readonly viewSql?: string;
  /** Its rows cannot be worked out again, so they are kept when the model is removed. */
  readonly accumulates?: boolean;
}

export async function loadNodeRecords(session: Session): Promise<Map<string, NodeRecord>> {
  const rows = await session.rows<{ name: string; record: string }>('select name, record from ledger.nodes');
  return new Map(rows.map(({ name, record }) => [name, JSON.parse(record)]));
}

export async function saveNodeRecord(session: Session, record: NodeRecord): Promise<void> {
  await session.run(
    `${forgetSql(record.name)}; insert into ledger.nodes values (${literal(record.name)}, ${literal(JSON.stringify(record))})`,
  );
}

/** Has these built from scratch at their next turn, as if their SQL had changed. */
export async function outdateNodes(session: Session, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  await session.run(
    `update ledger.nodes set record = json_merge_patch(record, '{"checksum": ""}') where name in (${literals(names)})`,
  );
}

export async function forgetNode(session: Session, name: string): Promise<void> {
  await session.run(forgetSql(name));
}

function forgetSql(name: string): string {
  return `delete from ledger.nodes where name = ${literal(name)}`;
}
