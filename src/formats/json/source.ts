/** One record's JSON, not yet parsed. */
export interface JsonRecord {
  readonly text: string;
  readonly line: number;
  /** It is past a limit, and `text` is only its start. */
  readonly problem?: string;
}

/** Finds the records in a file, a piece of text at a time. */
export interface JsonSplitter {
  split(piece: string, isLast: boolean): JsonRecord[];
}
