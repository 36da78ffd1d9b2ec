/** One record's JSON, not yet parsed. */
export interface JsonRecord {
  readonly text: string;
  readonly line: number;
  /** In characters from the start of the text. Absent for a record that has a line to itself. */
  readonly start?: number;
  /** It is past a limit, and `text` is only its start. */
  readonly problem?: string;
}

/** Finds the records in a file, a piece of text at a time. */
export interface JsonSplitter {
  split(piece: string, isLast: boolean): JsonRecord[];
}
