import type { Column } from '../core/session.js';

/** What a contract tells the reader about the delivered columns. */
export interface ExpectedColumns extends ColumnRoles {
  /** A file that lacks one of these is refused. */
  readonly required: readonly string[];
  /** Every name that the reader should recognise, the required ones included. */
  readonly known: readonly string[];
  /** The other names that a known column may be delivered under. */
  readonly aliases?: Readonly<Record<string, readonly string[]>>;
  /** For change events. */
  readonly numbers?: readonly NumberColumn[];
}

export interface ColumnRoles {
  /** Mapped to numbers, so a totals row must agree with them. */
  readonly amounts?: readonly string[];
  readonly ids?: readonly string[];
  readonly keys?: readonly string[];
  /** In XML, the elements that cannot come twice: keys, and all that is not text. */
  readonly singles?: readonly string[];
}

/** A delivered column that is mapped to a number. Without a schema, only the contract tells bytes from digits. */
export interface NumberColumn {
  readonly name: string;
  /** Of the bytes that it may come as. */
  readonly scale?: number;
  /** The contract says that the source column is something other than a decimal. */
  readonly isPlain: boolean;
}

/** A reader that is asked for this column gives each row the number of the record that it was nested in. */
export const RECORD_NUMBER = '_record_number';

/** What the reader gives each event beside its row: `c`, `u`, `r`, `d` or `t`, text that sorts, and microseconds. */
export const EVENT_COLUMNS: readonly Column[] = [
  { name: '_op', type: 'varchar' },
  { name: '_log_position', type: 'varchar' },
  { name: '_committed_at', type: 'timestamp' },
];
