import { type Edit, replacing } from '../blanking/edits.js';
import type { CellAction } from '../blanking/grid.js';
import type { BlankJob } from '../blanking/job.js';
import { childOf, type Element, editMarkup, type MarkupEditor, removing } from '../blanking/markup/elements.js';
import { scrubbedMarkup, scrubbedTag } from '../blanking/markup/scrub.js';
import { attributesIn, attributeValues, type Token } from '../blanking/markup/tokens.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import { attribute, localName } from '../markup.js';
import { isoText } from '../shared/sheet/number-format.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';

export async function blankSpreadsheetMl(job: BlankJob, target: string): Promise<void> {
  const { request, scrubber } = job;
  const stated = statedEncoding(request.path);
  const edits = await editMarkup(textPieces(request, stated), scrubber, new WorkbookEditor(job));
  await rewriteText(request, edits, target, stated);
}

class WorkbookEditor implements MarkupEditor {
  #sheet = -1;
  #rows = 0;

  constructor(private readonly job: BlankJob) {}

  takes({ name, kind }: Token): boolean {
    if (name === 'Worksheet' && kind !== 'close') [this.#sheet, this.#rows] = [this.#sheet + 1, 0];
    return name === 'Row';
  }

  edit(row: Element): Edit[] {
    const number = numberIn(row, 'Index') || this.#rows + 1;
    this.#rows = number + numberIn(row, 'Span');
    const actionAt = this.job.grid.actionsAt(number, this.#sheet);
    let next = 0;
    return row.children.flatMap((cell) => {
      if (cell.name !== 'Cell') return scrubbedMarkup(cell, this.job.scrubber);
      const position = Math.max(next, numberIn(cell, 'Index') - 1);
      next = position + 1 + Math.max(0, numberIn(cell, 'MergeAcross'));
      return this.#cellEdits(cell, actionAt(position));
    });
  }

  #cellEdits(cell: Element, action: CellAction): Edit[] {
    const { scrubber } = this.job;
    const data = childOf(cell, 'Data');
    const around = [
      ...scrubbedTag(cell.tag, scrubber),
      ...cell.children.flatMap((child) => (child === data ? [] : scrubbedMarkup(child, scrubber))),
    ];
    if (!data || action === 'keep') return around;
    const type = attribute(attributeValues(data.tag), 'Type');
    if (action === 'scrub' && type !== 'Number' && type !== 'DateTime')
      return [...around, ...scrubbedMarkup(data.content, scrubber)];
    // A number or a date cannot be left empty, so it goes whole.
    if (action === 'scrub' && !scrubber.finds(type === 'Number' ? data.content.raw : isoText(data.content.raw)))
      return around;
    const formulas = attributesIn(cell.tag).filter(({ name }) => localName(name) === 'Formula');
    return [...around, removing(data), ...formulas.map(({ whole }) => replacing(whole, ''))];
  }
}

function numberIn({ tag }: Element, name: string): number {
  return (tag.raw.includes(name) && Number.parseInt(attribute(attributeValues(tag), name) ?? '', 10)) || 0;
}
