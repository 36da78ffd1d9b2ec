import { groupBy, sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { relation, splitName } from '../../core/sql.js';
import { rowPlace } from '../../formats/row-place.js';
import { correctCommand, dismissCommand } from '../../nodes/advice.js';
import type { NodeResult, OpenIssue, OpenRejects, RunReport } from '../../nodes/results.js';
import type { JobReport } from '../../ops/job.js';
import { changeLines } from './alerts.js';
import { printAwaiting, printHeld } from './held.js';
import { shellWord } from './hints.js';
import { paint, print, printable, printRaw, prose } from './print.js';
import { printPreview } from './push.js';
import { attentionLines, needsAttention, tally } from './results.js';
import { printSection, shortPath } from './section.js';

const LAYERS = ['raw', 'bronze', 'standard', 'silver'];
const LONGEST_VALUE = 40;
const QUARANTINE_WARNING = /^[\d,]+ rows? quarantined; ops\.quarantine says why/;

/** For a run too long to list, or to find a failure in its list. */
export function printAttention({ results, quarantine }: Pick<RunReport, 'results' | 'quarantine'>): void {
  // The summary shows those rows themselves.
  const isNews = (warning: string): boolean => !quarantine || !QUARANTINE_WARNING.test(warning);
  const lines = attentionLines(results.map((result) => ({ ...result, warnings: result.warnings?.filter(isNews) })));
  if (lines.length > 0) printRaw(['', paint('bold', 'Needs attention'), ...lines].join('\n'));
}

export function printSummary(report: JobReport): void {
  const intake = intakeLines(report.results);
  if (report.quarantine && intake.length > 0) printQuarantine(report.quarantine);
  printSection(
    'Not published, so readers see the earlier rows',
    Array.from(
      groupBy(report.held, ({ reason }) => reason),
      ([reason, held]) => paint('yellow', `${held.map(({ name }) => name).join(', ')}: ${reason}`),
    ),
  );
  printSection('Alerts', changeLines(report.alerts ?? []));
  printSection('Taken in', intake);
  // A dry run shows what would be held instead.
  if (!report.pushes?.some(({ preview }) => preview)) {
    printHeld((report.open ?? []).flatMap(({ amounts = [] }) => amounts));
    printAwaiting((report.open ?? []).flatMap(({ awaiting }) => awaiting?.amounts ?? []));
  }
  for (const { target, preview } of report.pushes ?? []) if (preview) printPreview(target, preview);
  print();
  for (const warning of report.warnings) printRaw(paint('yellow', `warning: ${warning}`));
  printVerdict(report);
}

function printQuarantine({ count, sample, example }: OpenRejects): void {
  const lines = sample.rows.map(([feed, file, row, line, column, value, reason]) => {
    const place = rowPlace({ source_row: Number(row), source_line: Number(line) });
    const cause = [column, typeof value === 'string' && quoted(value), reason].filter(Boolean).join(' ');
    return printable(`${feed}: ${file}, ${place}: ${cause}`).replaceAll('\n', '\\n');
  });
  if (count > lines.length)
    lines.push(prose(`and ${plural(count - lines.length, 'older row')}. See: bluebill query "from ops.quarantine"`));
  if (example) {
    const { source_row, column_name } = example;
    lines.push(
      prose(`To mend one:  ${correctCommand(example, source_row, column_name)}`),
      prose(`To close one: ${dismissCommand(example, source_row)}`),
    );
  }
  printSection(`In quarantine: ${plural(count, 'row')}`, lines);
}

/** A secret is hidden before the cut, which would leave a part of it that nothing recognises. */
function quoted(value: string): string {
  const text = printable(value);
  return `"${text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE - 1)}…` : text}"`;
}

function printVerdict(report: JobReport): void {
  const { ok, interrupted, results, published, warnings, alerts = [], pushes = [] } = report;
  const verdict = interrupted ? 'Interrupted after' : ok ? 'Finished in' : 'Finished with failures in';
  const open = openLine(report.open ?? []);
  const isClean =
    !open && warnings.length === 0 && !results.some(needsAttention) && alerts.every(({ event }) => event === 'cleared');
  const color = ok ? (isClean ? 'green' : 'yellow') : 'red';
  printRaw(`${paint(color, `${verdict} ${report.elapsed_time.toFixed(1)}s:`)} ${tally(results)}.`);
  if (open) printRaw(paint('yellow', `Still open: ${open}. See: bluebill status`));
  if (interrupted && published.length === 0)
    print('Nothing was published. What was committed stays, and the next run publishes it.');
  if (published.length > 0) print(`Published ${plural(published.length, 'table')} in ${shortPath(report.warehouse)}.`);
  const sent = pushes.filter((push) => push.sent > 0).map((push) => `${plural(push.sent, 'record')} to ${push.target}`);
  if (sent.length > 0) print(`Pushed ${sent.join(', and ')}.`);
  const example = exampleTable(report);
  if (example && ok) print(`Try: bluebill query ${shellWord(`from ${relation(example)} limit 10`)}`);
}

const OPEN_WORDS: Readonly<Record<OpenIssue['kind'], readonly [noun: string, state: string]>> = {
  refused: ['file', 'refused'],
  pending: ['file', 'not loaded'],
  quarantined: ['row', 'in quarantine'],
  failed: ['record', 'that NetSuite did not take'],
  unsettled: ['record', 'unsent, waiting or held'],
  awaiting_approval: ['record', 'awaiting approval'],
  behind: ['table', 'not up to date'],
  unapplied: ['decision', 'not applied'],
  erasing: ['erasure', 'not finished'],
};

function openLine(open: readonly OpenIssue[]): string {
  return Array.from(
    groupBy(open, ({ kind }) => kind),
    ([kind, own]) => {
      const [noun, state] = OPEN_WORDS[kind];
      return `${plural(sum(own.map(({ count }) => count)), noun)} ${state}`;
    },
  ).join(', ');
}

function intakeLines(results: readonly NodeResult[]): string[] {
  const built = results.filter(
    ({ status, resource_type }) => status === 'success' && ['feed', 'model'].includes(resource_type),
  );
  const byLayer = groupBy(built, ({ name }) => splitName(name)[0]);
  if (!byLayer.has('raw') && !byLayer.has('bronze') && !byLayer.has('standard')) return [];
  return [...new Set([...LAYERS, ...byLayer.keys()])].flatMap((layer) => {
    const own = byLayer.get(layer);
    if (!own) return [];
    return printable(`${layer.padEnd(9)} ${layer === 'raw' ? filesTakenIn(own) : rowsTakenIn(own)}`);
  });
}

function filesTakenIn(feeds: readonly NodeResult[]): string {
  return `${plural(sum(feeds.map(({ files = 0 }) => files)), 'file')} in ${plural(feeds.length, 'feed')}`;
}

/** A view has no count of rows. */
function rowsTakenIn(models: readonly NodeResult[]): string {
  const counts = models.flatMap(({ rows }) => rows ?? []);
  const views = models.length - counts.length;
  return [
    ...(counts.length > 0 ? [`${plural(sum(counts), 'row')} in ${plural(counts.length, 'table')}`] : []),
    ...(views > 0 ? [plural(views, 'view')] : []),
  ].join(', and ');
}

function exampleTable({ results, published }: RunReport): string | undefined {
  if (!results.some(({ resource_type }) => resource_type === 'feed') && published.length === 0) return undefined;
  const names = results
    .filter(({ resource_type }) => resource_type === 'model')
    .map(({ name }) => name)
    .sort();
  return names.findLast((name) => name.startsWith('gold.')) ?? names.find((name) => name.startsWith('silver.'));
}
