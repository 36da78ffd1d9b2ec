import { type Edit, edited, replacing } from '../blanking/edits.js';
import type { CellAction, LineActions } from '../blanking/grid.js';
import type { BlankJob } from '../blanking/job.js';
import { type Element, type MarkupEditor, prefixOf } from '../blanking/markup/elements.js';
import { MARKUP_TEXT, scrubbedMarkup } from '../blanking/markup/scrub.js';
import { attributesIn, attributeValues, type Token } from '../blanking/markup/tokens.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { rewriteWorkbook } from '../blanking/workbook.js';
import { ASIDES, CELLS, count } from './content.js';

const VALUE = /(?:^|[:-])(?:value|value-type|formula|currency)$/;
const PARAGRAPHS = new Set(['p', 'h']);

/** Gives whether it found anything to change. */
export function blankOds(job: BlankJob, target: string): Promise<boolean> {
  return rewriteWorkbook(job.request, job.scrubber, target, {
    editorOf: (part) => (part === 'content.xml' ? new ContentEditor(job) : undefined),
  });
}

class ContentEditor implements MarkupEditor {
  #sheet = -1;
  #rows = 0;
  #asideDepth = 0;

  constructor(private readonly job: BlankJob) {}

  takes({ name, kind }: Token): boolean {
    if (ASIDES.has(name)) this.#asideDepth += Number(kind === 'open') - Number(kind === 'close');
    if (this.#asideDepth > 0) return false;
    if (name === 'table' && kind !== 'close') [this.#sheet, this.#rows] = [this.#sheet + 1, 0];
    return name === 'table-row';
  }

  edit(row: Element): Edit[] {
    const first = this.#rows + 1;
    this.#rows += count(attributeValues(row.tag), 'number-rows-repeated');
    if (!row.children.some(hasContent)) return [];
    const byActions = new Map<string, string>();
    return splitRepeats(row, 'number-rows-repeated', (at) => {
      const actions = actionsOf(row, this.job.grid.actionsAt(first + at, this.#sheet));
      const key = actions.map(({ each }) => each.join()).join();
      const written =
        byActions.get(key) ??
        edited(
          row,
          actions.flatMap((cell) => this.#cellEdits(cell)),
        );
      byActions.set(key, written);
      return written;
    });
  }

  #cellEdits({ cell, each }: CellActions): Edit[] {
    return splitRepeats(cell, 'number-columns-repeated', (at) =>
      edited(cell, cellEdits(cell, each[at] ?? 'keep', this.job.scrubber)),
    );
  }
}

interface CellActions {
  readonly cell: Element;
  /** One for each time that it is repeated. */
  readonly each: readonly CellAction[];
}

function hasContent({ children, tag }: Element): boolean {
  return children.length > 0 || /value\s*=|formula\s*=/.test(tag.raw);
}

function actionsOf(row: Element, actionAt: LineActions): CellActions[] {
  let position = 0;
  return row.children.flatMap((cell) => {
    if (!CELLS.has(cell.name)) return [];
    const [first, length] = [position, count(attributeValues(cell.tag), 'number-columns-repeated')];
    position += length;
    if (!hasContent(cell)) return [];
    // What a merged cell covers is not read.
    const isCovered = cell.name !== 'table-cell';
    const own = (action: CellAction): CellAction => (isCovered && action === 'keep' ? 'scrub' : action);
    return { cell, each: Array.from({ length }, (_, at) => own(actionAt(first + at))) };
  });
}

/** Equal rows and cells are stored once. Where they no longer are equal, each run of equal ones is. */
function splitRepeats(element: Element, attribute: string, writtenAt: (at: number) => string): Edit[] {
  const runs: { written: string; times: number }[] = [];
  const total = count(attributeValues(element.tag), attribute);
  for (let at = 0; at < total; at++) {
    const [written, last] = [writtenAt(at), runs.at(-1)];
    if (last?.written === written) last.times++;
    else runs.push({ written, times: 1 });
  }
  if (runs.length === 1 && runs[0]?.written === element.raw) return [];
  const repeats = new RegExp(`(${attribute}\\s*=\\s*["'])\\d+`);
  const withTimes = ({ written, times }: (typeof runs)[number]): string =>
    total === 1 ? written : written.replace(repeats, (_, before) => before + times);
  return [replacing(element, runs.map(withTimes).join(''))];
}

function cellEdits(cell: Element, action: CellAction, scrubber: Scrubber): Edit[] {
  const asides = cell.children.filter(({ name }) => !PARAGRAPHS.has(name));
  const around = asides.flatMap((aside) => scrubbedMarkup(aside, scrubber));
  if (action === 'keep') return [...around, ...unreadEdits(cell, scrubber)];
  const values = attributesIn(cell.tag).filter(({ name }) => VALUE.test(name));
  const stored = values.find(({ name }) => /(:|date-|time-)value$/.test(name))?.value.raw;
  if (action === 'scrub' && stored === undefined) return scrubbedMarkup(cell, scrubber);
  if (action === 'scrub' && !scrubber.finds(stored?.replace('T', ' ') ?? '') && !isPaddedValue(cell, scrubber))
    return [...around, ...unreadEdits(cell, scrubber)];
  const paragraphs = cell.children.filter(({ name }) => PARAGRAPHS.has(name));
  const filler = action === 'scrub' ? scrubber.filler : '';
  const filled = (paragraph: Element): string => `<${prefixOf(paragraph)}p>${filler}</${prefixOf(paragraph)}p>`;
  return [
    ...around,
    ...values.map(({ whole }) => replacing(whole, '')),
    ...paragraphs.map((paragraph) => replacing(paragraph, filler && filled(paragraph))),
  ];
}

/** A number is read with the zeros that it is shown with. */
function isPaddedValue({ children }: Element, scrubber: Scrubber): boolean {
  return children.some(({ content }) => /^0\d[\d -]*$/.test(content.raw) && scrubber.finds(content.raw));
}

/** A cell that stays may have a value in its formula, or in where its link leads. */
function unreadEdits(cell: Element, scrubber: Scrubber): Edit[] {
  if (!/(formula|href)\s*=/.test(cell.raw)) return [];
  const places = [cell.tag, ...cell.children.flatMap(({ children }) => children.map(({ tag }) => tag))]
    .flatMap(attributesIn)
    .filter(({ name }) => /(formula|href)$/.test(name));
  return places.flatMap(({ value }) => scrubber.long.masking.edits(value, MARKUP_TEXT));
}
