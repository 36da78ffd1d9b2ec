import type { TablePlaces } from '../reading.js';

/** `keep` is for a header, and for the other cells of a well-formed record. */
export type CellAction = 'empty' | 'keep' | 'scrub';

/** What to do with the cell at each position of one line. */
export type LineActions = (position: number) => CellAction;

const KEEP: LineActions = () => 'keep';
const SCRUB: LineActions = () => 'scrub';

/** Notes where the reader finds a table's rows. */
export class PlaceRecorder implements TablePlaces {
  sheetIndex = 0;
  readonly headers = new Set<number>();
  readonly lines: number[] = [];
  readonly positions: (readonly number[])[] = [];

  sheet(index: number): void {
    this.sheetIndex = index;
  }

  header(line: number): void {
    this.headers.add(line);
  }

  row(line: number, positions: readonly number[]): void {
    this.lines.push(line);
    this.positions.push(positions);
  }
}

/** Turns rows and columns of a reading into lines and positions of its file. */
export class Grid {
  #rowsByLine?: ReadonlyMap<number, number>;

  constructor(
    private readonly places: PlaceRecorder,
    private readonly columns: readonly string[],
    private readonly cells: ReadonlyMap<number, readonly string[]>,
    private readonly malformed: ReadonlySet<number>,
  ) {}

  actionsAt(line: number, sheet = 0): LineActions {
    const { sheetIndex, headers, lines, positions } = this.places;
    if (sheet !== sheetIndex) return SCRUB;
    this.#rowsByLine ??= new Map(lines.map((each, at) => [each, at + 1]));
    const row = this.#rowsByLine.get(line);
    if (row === undefined) return headers.has(line) ? KEEP : SCRUB;
    const [named, isMalformed] = [this.cells.get(row), this.malformed.has(row)];
    return (position) => {
      const column = this.columns[positions[row - 1]?.indexOf(position) ?? -1];
      if (column === undefined) return 'scrub';
      if (named?.includes(column)) return 'empty';
      return isMalformed ? 'scrub' : 'keep';
    };
  }
}
