import { ScratchFile } from './scratch-file.js';

/** From `row` on, each row starts `step` lines below the one before. */
export interface LineRun {
  readonly row: number;
  readonly line: number;
  readonly step: number;
}

/** The line on which each row of a reading starts, counted from 1. In a workbook, the row of the sheet. */
export interface SourceLines {
  /** The lines hold only if the reading gives this many rows. */
  readonly rows: number;
  readonly last: LineRun;
  /** A CSV file of the runs before the last, if there are any. */
  readonly earlier?: string;
}

/** For a file with one record on each line. */
export function consecutiveLines(firstLine: number, rows: number): SourceLines {
  return { rows, last: { row: 1, line: firstLine, step: 1 } };
}

export function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

/** Takes the line of one row after another, in constant memory. */
export class LineRecorder {
  readonly #file: ScratchFile;
  #run?: { row: number; line: number; step: number };
  #rows = 0;

  constructor(scratchDir: string) {
    this.#file = new ScratchFile(scratchDir);
  }

  add(line: number): void {
    const [run, row] = [this.#run, ++this.#rows];
    if (run && row === run.row + 1) run.step = line - run.line;
    if (run && line === run.line + (row - run.row) * run.step) return;
    if (run) this.#file.add(`${run.row},${run.line},${run.step}\n`);
    this.#run = { row, line, step: 1 };
  }

  /** Call after each piece of input. */
  flush(): Promise<void> {
    return this.#file.flush();
  }

  async finish(): Promise<SourceLines | undefined> {
    const last = this.#run;
    return last && { rows: this.#rows, last, earlier: last.row > 1 ? await this.#file.write() : undefined };
  }
}
