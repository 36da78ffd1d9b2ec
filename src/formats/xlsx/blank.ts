import { escapeUTF8 } from 'entities';
import { type Edit, edited, partOf, replacing } from '../blanking/edits.js';
import type { CellAction } from '../blanking/grid.js';
import type { BlankJob } from '../blanking/job.js';
import { childOf, type Element, type MarkupEditor, prefixOf } from '../blanking/markup/elements.js';
import { scrubbedMarkup } from '../blanking/markup/scrub.js';
import { attributeValues, type Token } from '../blanking/markup/tokens.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { rewriteWorkbook } from '../blanking/workbook.js';
import { Archive } from '../shared/sheet/archive.js';
import { dateText, paddedText } from '../shared/sheet/number-format.js';
import { columnPosition } from './sheet.js';
import { readWorkbook, type Workbook } from './workbook.js';

/** Gives whether it found anything to change. */
export async function blankXlsx(job: BlankJob, target: string): Promise<boolean> {
  const workbook = await Archive.use(job.request, readWorkbook);
  const used = new Set<number>();
  return rewriteWorkbook(job.request, job.scrubber, target, {
    last: workbook.stringsPart,
    editorOf(part) {
      if (part === workbook.stringsPart?.toLowerCase()) return stringsEditor(workbook, used, job.scrubber);
      const sheet = workbook.sheets.findIndex((each) => each.part.toLowerCase() === part);
      return sheet < 0 ? undefined : new SheetEditor(job, workbook, sheet, used);
    },
  });
}

/** A shared string stays while any cell has it. The others keep their places, since cells refer to them by number. */
function stringsEditor({ strings }: Workbook, used: ReadonlySet<number>, scrubber: Scrubber): MarkupEditor {
  const values = new Set(scrubber.values);
  let index = -1;
  return {
    takes: ({ name }) => name === 'si',
    edit(item) {
      const text = strings[++index] ?? '';
      const isPersonal = !used.has(index) && text !== '' && (values.has(text) || scrubber.finds(text));
      return isPersonal ? [replacing(item.content, `<${prefixOf(item)}t/>`)] : [];
    },
  };
}

class SheetEditor implements MarkupEditor {
  #number = 0;

  /** `used` is given the shared strings that cells still have. */
  constructor(
    private readonly job: BlankJob,
    private readonly workbook: Workbook,
    private readonly sheet: number,
    private readonly used: Set<number>,
  ) {}

  takes({ name }: Token): boolean {
    return name === 'row';
  }

  edit(row: Element): Edit[] {
    this.#number = Number(attributeValues(row.tag).r ?? this.#number + 1);
    const actionAt = this.job.grid.actionsAt(this.#number, this.sheet);
    let position = -1;
    return row.children.flatMap((cell) => {
      if (cell.name !== 'c') return [];
      const { r: reference, t: type = 'n', s: style = '0' } = attributeValues(cell.tag);
      position = reference ? columnPosition(reference) : position + 1;
      return this.#cellEdits(cell, type, Number(style), actionAt(position));
    });
  }

  #cellEdits(cell: Element, type: string, style: number, action: CellAction): Edit[] {
    const { scrubber } = this.job;
    if (action === 'empty') return withText(cell, '', scrubber);
    const [stored = '', formula] = [childOf(cell, 'v')?.content.raw, childOf(cell, 'f')];
    if (type === 's' && stored !== '') {
      const text = this.workbook.strings[Number(stored)] ?? '';
      if (action === 'scrub' && scrubber.finds(text)) return withText(cell, scrubber.scrub(text), scrubber);
      this.used.add(Number(stored));
    } else if (action === 'scrub') {
      if (type !== 'n' && type !== 'd') return scrubbedMarkup(cell.content, scrubber);
      if (scrubber.finds(this.#shown(stored, style))) return withText(cell, scrubber.filler, scrubber);
    }
    return formula ? scrubbedMarkup(formula, scrubber) : [];
  }

  #shown(stored: string, style: number): string {
    const format = this.workbook.formats[style];
    if (!format || format.kind === 'number' || !/^[\d.]+$/.test(stored)) return stored;
    if (format.kind === 'padded') return paddedText(stored, format.pattern);
    return dateText(Number(stored), format.kind, this.workbook.from1904) ?? stored;
  }
}

/** Gives a cell a text of its own. One with a formula keeps one, because other parts of the workbook list it. */
function withText(cell: Element, text: string, scrubber: Scrubber): Edit[] {
  if (cell.children.length === 0) return [];
  const [prefix, formula] = [prefixOf(cell), childOf(cell, 'f')];
  const element = (name: string, content: string, more = ''): string =>
    `<${prefix}${name}${more}>${content}</${prefix}${name}>`;
  const written = escapeUTF8(text).replace(/[^\P{Cc}\t\n]/gu, (mark) => `_x${hexOf(mark)}_`);
  let [type, content] = ['', ''];
  if (formula) {
    // Other cells may take their formula from this one.
    const isShared = attributeValues(formula.tag).t === 'shared';
    const kept = isShared ? edited(formula, scrubbedMarkup(formula, scrubber)) : element('f', '""');
    [type, content] = [' t="str"', kept + element('v', written)];
  } else if (text !== '')
    [type, content] = [' t="inlineStr"', element('is', element('t', written, ' xml:space="preserve"'))];
  const tag = cell.tag.raw.replace(/\s(?:t|vm)\s*=\s*(?:"[^"]*"|'[^']*')/g, '').slice(0, -1);
  return [replacing(partOf(cell, 0, cell.tag.raw.length + cell.content.raw.length), `${tag}${type}>${content}`)];
}

function hexOf(character: string): string {
  return character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
}
