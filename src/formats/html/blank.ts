import { type Handler, Parser } from 'htmlparser2';
import type { Edit, Span } from '../blanking/edits.js';
import type { CellAction } from '../blanking/grid.js';
import type { BlankJob } from '../blanking/job.js';
import { markerOf, markersIn } from '../blanking/markers.js';
import { removing } from '../blanking/markup/elements.js';
import { scrubbedMarkup } from '../blanking/markup/scrub.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import { TextWindow } from '../blanking/text-window.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';
import { PageHandler } from './tables.js';

interface Text {
  readonly start: number;
  end: number;
  action: CellAction;
}

export async function blankHtml(job: BlankJob, target: string): Promise<void> {
  const { request } = job;
  const stated = statedEncoding(request.path);
  const editor = new PageEditor(job);
  for await (const piece of editor.window.through(textPieces(request, stated))) editor.write(piece);
  await rewriteText(request, editor.finish(), target, stated);
}

/** Gives the reader's handler a marker for each text, and so learns its cell. All else is searched for the values. */
class PageEditor implements Partial<Handler> {
  readonly window = new TextWindow();
  readonly #page: PageHandler;
  readonly #parser = new Parser(this);
  /** By where they start. */
  readonly #texts = new Map<number, Text>();
  readonly #edits: Edit[][] = [];
  #last?: Text;
  #depth = 0;

  constructor(private readonly job: BlankJob) {
    this.#page = new PageHandler(job.request.settings);
  }

  write(piece: string): void {
    this.#parser.write(piece);
  }

  finish(): Edit[] {
    this.#settle();
    this.#scrub(this.window.take());
    return this.#edits.flat();
  }

  onopentag(name: string, attributes: Record<string, string>): void {
    if (name === 'table') this.#depth++;
    this.#page.onopentag(name, attributes);
  }

  ontext(): void {
    const [start, end] = [this.#parser.startIndex, this.#parser.endIndex + 1];
    // The parser cuts text at each entity.
    if (this.#last?.end === start) this.#last.end = end;
    else {
      this.#last = { start, end, action: 'scrub' };
      this.#texts.set(start, this.#last);
      this.#page.ontext(markerOf(start));
    }
  }

  onclosetag(name: string): void {
    this.#page.onclosetag(name);
    if (name === 'table') this.#depth--;
    // A row of an inner table ends before the cell around it is known.
    if (name === 'tr' && this.#depth === 1) this.#settle();
  }

  #settle(): void {
    for (const { number, cells } of this.#page.rows.splice(0)) {
      const actionAt = this.job.grid.actionsAt(number);
      for (const [position, cell] of cells.entries()) {
        for (const text of markersIn(cell).flatMap((start) => this.#texts.get(start) ?? []))
          text.action = actionAt(position);
      }
    }
    for (const { start, end, action } of this.#texts.values()) {
      if (action === 'scrub') continue;
      this.#scrub(this.window.take(start));
      const span = this.window.take(end);
      if (action === 'empty') this.#edits.push([removing(span)]);
    }
    this.#texts.clear();
  }

  #scrub(span: Span): void {
    const edits = scrubbedMarkup(span, this.job.scrubber);
    if (edits.length > 0) this.#edits.push(edits);
  }
}
