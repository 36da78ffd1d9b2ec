import { plural } from '../../core/diagnostics.js';
import type { TextTable } from '../../core/session.js';
import type { DayReport } from '../../ops/reconcile/report.js';
import type { Reconciliation } from '../../push/proof/report.js';
import type { Excerpt, Preview } from '../../push/target.js';
import { paint, print, printable, printRaw } from './print.js';
import { section, shortPath } from './section.js';
import { formatTable } from './table.js';

export function printPreview(target: string, { totals, changes, problems, notes, folder }: Preview): void {
  section(
    `Dry run, so nothing was sent to ${target}`,
    totals.rows.length > 0 ? formatTotals(totals) : 'It is up to date.',
  );
  printExcerpt(plural(changes.count, 'changed field'), changes);
  printExcerpt(`${plural(problems.count, 'record')} that would not go`, problems);
  print();
  for (const note of notes) printRaw(paint('yellow', `warning: ${note}`));
  if (totals.rows.length > 0) print(`The requests and the full lists are in ${shortPath(folder)}.`);
}

export function printReconciliation({ target, totals, differences, file }: Reconciliation): void {
  section(`The source against ${target}`, formatTotals(totals));
  printExcerpt(plural(differences.count, 'difference'), differences);
  print();
  printRaw(
    differences.count === 0
      ? paint('green', 'Every record is there, and the amounts agree.')
      : paint(
          'red',
          `${plural(differences.count, 'record differs', 'records differ')}; the list is in ${shortPath(file)}.`,
        ),
  );
}

export function printDay({ name, date, status, message, totals, differences, file }: DayReport): void {
  if (totals.rows.length > 0) section(`The source against the warehouse: ${name} on ${date}`, formatTotals(totals));
  printExcerpt(plural(differences.count, 'difference'), differences);
  print();
  printRaw(paint(status === 'mismatch' ? 'red' : differences.count > 0 ? 'yellow' : 'green', printable(`${message}.`)));
  if (differences.count > 0) print(`The list is in ${shortPath(file)}.`);
}

/** Amounts come as text, and belong to the right like other numbers. */
function formatTotals({ columns, rows }: TextTable): string {
  return formatTable({
    columns: columns.map((column) => (column.name.endsWith('amount') ? { ...column, type: 'DOUBLE' } : column)),
    rows,
  });
}

function printExcerpt(title: string, { count, sample }: Excerpt): void {
  if (count === 0) return;
  const rows = sample.rows.map((row) => row.map((value) => value ?? ''));
  section(title + (count > rows.length ? ', of which the first are' : ''), formatTable({ ...sample, rows }, 130));
}
