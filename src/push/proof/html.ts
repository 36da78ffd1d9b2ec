import { showControls } from '../../core/controls.js';
import { redact } from '../../core/secrets.js';
import type { Session, TextTable } from '../../core/session.js';

const FIGURES = /^(records|amount|tax|rows_\w+|source_row|delivery|decision|landed)$/;

export const STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 78rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; margin: 0 0 1rem }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; border-bottom: 1px solid #1b1f24; break-after: avoid }
.verdict { font-size: 1.1rem; font-weight: 600; padding: .75rem 1rem; border: 1px solid; border-left-width: .5rem }
.green { color: #14612e } .amber { color: #7a4b00 } .red { color: #a3131f }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.5rem } dt { color: #555 } dd { margin: 0 }
table { border-collapse: collapse; width: 100%; margin: .5rem 0 1rem }
caption { text-align: left; font-weight: 600; padding: .25rem 0 }
th, td { text-align: left; vertical-align: top; padding: .2rem .5rem; border-bottom: 1px solid #ddd }
th { color: #555; font-weight: 500; white-space: normal !important } td { white-space: pre-wrap; overflow-wrap: break-word } tr { break-inside: avoid }
.long { overflow-wrap: anywhere; min-width: 8rem } .sha256 { font: 11px/1.6 ui-monospace, monospace }
.figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.bridges { display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 0 2rem; align-items: start }
.bridges table { break-inside: avoid } .bridges tbody tr:is(:first-child, :last-child) { font-weight: 600 }
.bridges tbody tr:last-child td { border-top: 1px solid #1b1f24; border-bottom: 3px double #1b1f24 }
@page { margin: 14mm }
@media print {
  body { font-size: 10px; margin: 0; padding: 0 } th, td { padding: .15rem .25rem }
  .long { min-width: 5.5rem } .sha256 { font-size: 8px } .bridges { grid-template-columns: repeat(3, 1fr); gap: 0 1rem }
}`;

/** A control character is shown, since one that turns the direction of text could make a figure read otherwise. */
export function escaped(text: string): string {
  return showControls(redact(text).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`));
}

export function tableHtml(table: TextTable, caption: string): string {
  return `<table><caption>${escaped(caption)}</caption>${headHtml(table)}<tbody>\n${rowsHtml(table)}</tbody></table>\n`;
}

/** A section with a query's rows, however many. */
export async function* sectionHtml(session: Session, title: string, sql: string, note = ''): AsyncIterable<string> {
  yield `<h2>${escaped(title)}</h2>\n${note && `<p>${escaped(note)}</p>\n`}`;
  let isEmpty = true;
  for await (const table of session.stream(sql)) {
    if (table.rows.length === 0) continue;
    yield (isEmpty ? `<table>${headHtml(table)}<tbody>\n` : '') + rowsHtml(table);
    isEmpty = false;
  }
  yield isEmpty ? '<p>None.</p>\n' : '</tbody></table>\n';
}

function headHtml({ columns }: TextTable): string {
  const cells = columns.map(
    ({ name }) => `<th${FIGURES.test(name) ? ' class="figure"' : ''}>${name.replaceAll('_', ' ')}</th>`,
  );
  return `<thead><tr>${cells.join('')}</tr></thead>`;
}

function rowsHtml({ columns, rows }: TextTable): string {
  function cell(value: string | null, index: number): string {
    const name = columns[index]?.name ?? '';
    const isLong = /\S{24}/.test(value ?? '');
    const kind = FIGURES.test(name) ? 'figure' : name === 'sha256' ? 'long sha256' : isLong && 'long';
    return `<td${kind ? ` class="${kind}"` : ''}>${escaped(value ?? '')}</td>`;
  }
  return rows.map((row) => `<tr>${row.map(cell).join('')}</tr>\n`).join('');
}
