export interface RowPlace {
  readonly source_row: number;
  /** Absent for a format without lines, and for a row that an earlier release read. */
  readonly source_line?: number | null;
}

/** Where the user finds a record in its file: `row 3 (line 7)`, `row 3 (sheet row 7)`, or just `row 3`. */
export function rowPlace({ source_row, source_line }: RowPlace, format?: string): string {
  const row = `row ${source_row}`;
  return source_line
    ? `${row} (${['xlsx', 'ods', 'spreadsheetml', 'html'].includes(format ?? '') ? 'sheet row' : 'line'} ${source_line})`
    : row;
}
