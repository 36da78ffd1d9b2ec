import type { ReadRequest } from '../reading.js';
import type { Grid } from './grid.js';
import type { Scrubber } from './scrubber.js';

/** What a format needs to write a file again. Rows are numbered from 1, in the order of `Reading.sql`. */
export interface BlankJob {
  /** For the unpacked file. */
  readonly request: ReadRequest;
  readonly columns: readonly string[];
  /** The columns to empty, by row. */
  readonly cells: ReadonlyMap<number, readonly string[]>;
  readonly malformed: ReadonlySet<number>;
  /** For all that is no cell of a well-formed record. */
  readonly scrubber: Scrubber;
  /** For sheets and fixed-width text. */
  readonly grid: Grid;
}
