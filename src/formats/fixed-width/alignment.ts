import { commonest, isFilled, isTyped, kindOf } from '../shared/table/cells.js';
import { labelOf } from '../shared/table/labels.js';

export interface Field {
  readonly name: string;
  readonly start: number;
  readonly width: number;
}

export interface Line {
  readonly text: string;
  readonly characters: string | readonly string[];
  readonly number: number;
}

const MOST = 0.6;

/** What is counted as a character: å is one even if it was written as two, and so is an emoji. */
export function charactersOf(text: string): string | string[] {
  return /[\u0300-\u036f\ud800-\udfff]/.test(text) ? [...text.normalize('NFC')] : text;
}

/** A note or a total need not keep to the columns. */
export function wordsOf({ text }: Line): string[] {
  return text.trim().split(/\s{2,}/);
}

function slice({ characters }: Line, from: number, to?: number): string {
  const part = characters.slice(Math.max(0, from), to);
  return typeof part === 'string' ? part : part.join('');
}

/** Where a file's values lie in their columns, so that a line that has slid or was cut is not read. */
export class Alignment {
  /** The length of the lines, if nearly all have the same. */
  readonly #length?: number;
  /** The columns of numbers and dates, with whether their values end at the edge, and have space beside them. */
  readonly #typed: readonly { field: Field; at: number; isFlush: boolean; before: boolean; after: boolean }[];

  constructor(
    private readonly fields: readonly Field[],
    lines: readonly Line[],
  ) {
    const records = lines.filter((line) => this.cellsOf(line).some((cell) => isTyped(kindOf(cell))));
    const isMost = (test: (line: Line) => boolean, some = records): boolean =>
      some.filter(test).length >= Math.max(1, some.length * (some.length === 2 ? 0.5 : MOST));
    const isDeclared = (position: number): boolean =>
      fields.some(({ start, width }) => position >= start - 1 && position < start - 1 + width);
    const isGap = (position: number): boolean =>
      position >= 0 && !isDeclared(position) && isMost((line) => !isFilled(line.characters[position]));
    this.#typed = fields.flatMap((field, at) => {
      const [from, to] = [field.start - 1, field.start - 1 + field.width];
      const filled = records.filter((line) => isFilled(slice(line, from, to)));
      if (!isMost((line) => isTyped(kindOf(slice(line, from, to))), filled)) return [];
      const isFlush = isMost((line) => isFilled(slice(line, to - 2, to)), filled);
      return [{ field, at, isFlush, before: isGap(from - 1), after: isGap(to) }];
    });
    const length = commonest(records.map(({ characters }) => characters.length).sort((a, b) => b - a));
    const isPadded = this.#typed.some(({ field, isFlush }) => isFlush && field.start - 1 + field.width === length);
    const isUniform = isMost((line) => line.characters.length === length);
    if (isUniform && (isPadded || records.some(({ text }) => text.endsWith(' ')))) this.#length = length;
  }

  cellsOf(line: Line): string[] {
    return this.fields.map(({ start, width }) => slice(line, start - 1, start - 1 + width).trim());
  }

  /** Whether it has numbers and dates where the records have them. */
  isRecord(line: Line): boolean {
    const cells = this.cellsOf(line);
    const kinds = this.#typed.map(({ at }) => kindOf(cells[at])).filter((kind) => kind !== 'blank');
    return kinds.length * 2 > this.#typed.length && kinds.every(isTyped);
  }

  problemOf(line: Line, cells: readonly string[]): string | undefined {
    if (!cells.some(isFilled)) return 'has text only outside the columns';
    const splitsWord = (edge: number): boolean => /^\p{L}{2}$/u.test(slice(line, edge - 1, edge + 1));
    const suspects = labelOf(wordsOf(line)[0] ?? '')
      ? this.fields
      : this.#typed.flatMap(({ field, at }) => (kindOf(cells[at]) === 'words' ? field : []));
    const split = suspects.find(({ start, width }) => splitsWord(start - 1) || splitsWord(start - 1 + width));
    if (split) return `has a word across the edge of "${split.name}"`;
    const { length } = line.characters;
    for (const { field, at, isFlush, before, after } of this.#typed) {
      const [from, to] = [field.start - 1, field.start - 1 + field.width];
      if (!isFilled(cells[at])) continue;
      const goesOn = (edge: number): boolean => /^[\d.,(-][\d.,)-]$/.test(slice(line, edge - 1, edge + 1));
      if ((before && goesOn(from)) || (after && goesOn(to)))
        return `has a value that runs over the edge of "${field.name}"`;
      // The last place may be kept for a minus.
      const isSigned = length === to - 1 && this.#length !== to;
      if (isFlush && length < to && !isSigned) return `ends in the middle of "${field.name}"`;
    }
    const expected = this.#length;
    if (expected === undefined || length === expected) return undefined;
    const end = Math.max(...this.fields.map(({ start, width }) => start - 1 + width));
    const hasSlid = length > expected ? isFilled(slice(line, Math.max(expected, end))) : line.text.endsWith(' ');
    return hasSlid ? `is ${length} characters long, but the other lines are ${expected}` : undefined;
  }
}
