import { plural } from '../../core/diagnostics.js';
import type { TextTable } from '../../core/session.js';
import type { DayReport } from '../../ops/reconcile/report.js';
import { bridgeTables } from '../../push/proof/bridge.js';
import type { Reconciliation } from '../../push/proof/report.js';
import type { Excerpt, Preview } from '../../push/target.js';
import { paint, print, printable, printRaw, prose } from './print.js';
import { printSection, section, shortPath } from './section.js';
import { formatTable } from './table.js';

const VERDICT_COLORS = { agrees: 'green', open: 'yellow', differs: 'red' } as const;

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

export function printReconciliation(report: Reconciliation, isOneOfSeveral: boolean): void {
  const { target, scope, totals, fields, not_counted, files } = report;
  const title = printable(`The source against ${target}${scope.is_narrowed ? `, ${scope.text}` : ''}`);
  section(title, totals.rows.length > 0 ? formatTotals(totals) : 'No record is due there.');
  for (const [group, table] of bridgeTables(report.bridge)) section(`Bridge: ${group}`, formatTable(table));
  printExcerpt('Unexplained, by entity and month', report.unexplained);
  printExcerpt(plural(fields.count, 'difference'), withoutEmptyColumns(fields));
  printExcerpt(
    `${plural(not_counted.count, 'file or row', 'files or rows')} not counted`,
    withoutEmptyColumns(not_counted),
  );
  printSection('Still open', report.open.map(prose));
  printSection('Notes', report.notes.map(prose));
  print();
  printRaw(paint(VERDICT_COLORS[report.verdict], (isOneOfSeveral ? `${report.domain}: ` : '') + report.summary));
  if (fields.count > 0) print(`The list is in ${shortPath(files.fields)}.`);
  print(
    `The bridge by entity and month is in ${shortPath(files.bridge)}, and the whole proof in ${shortPath(files.page)}.`,
  );
}

function withoutEmptyColumns({ count, sample: { columns, rows } }: Excerpt): Excerpt {
  const isFilled = (_one: unknown, index: number): boolean => rows.some((row) => row[index]);
  return { count, sample: { columns: columns.filter(isFilled), rows: rows.map((row) => row.filter(isFilled)) } };
}

export function printDay({ name, date, status, message, totals, differences, file }: DayReport): void {
  if (totals.rows.length > 0) section(`The source against the warehouse: ${name} on ${date}`, formatTotals(totals));
  printExcerpt(plural(differences.count, 'difference'), differences);
  print();
  printRaw(paint(status === 'mismatch' ? 'red' : differences.count > 0 ? 'yellow' : 'green', printable(`${message}.`)));
  if (differences.count > 0) print(`The list is in ${shortPath(file)}.`);
}

/** Amounts come as text, and belong to the right like other numbers. */
function formatTotals({ columns, rows }: TextTable, maxWidth?: number): string {
  const aligned = columns.map((column) => (/amount$|^tax$/.test(column.name) ? { ...column, type: 'DOUBLE' } : column));
  return formatTable({ columns: aligned, rows }, maxWidth);
}

function printExcerpt(title: string, { count, sample }: Excerpt): void {
  if (count === 0) return;
  const rows = sample.rows.map((row) => row.map((value) => value ?? ''));
  section(title + (count > rows.length ? ', of which the first are' : ''), formatTotals({ ...sample, rows }, 130));
}
