import { groupBy, sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { relation, splitName } from '../../core/sql.js';
import { type NodeResult, needsAlert, type OpenMatter, type RunReport, type Status } from '../../nodes/results.js';
import type { ProjectReport } from '../../runner/run.js';
import type { Flags } from '../definition.js';
import { paint, print, printRaw } from './print.js';
import { printPreview } from './push.js';
import { section, shortPath } from './section.js';
import { formatTable } from './table.js';

const LAYERS = ['raw', 'bronze', 'standard', 'silver'];
const STATUS_WORDS: readonly (readonly [Status, string])[] = [
  ['success', 'done'],
  ['no-op', 'unchanged'],
  ['pass', 'passed'],
  ['warn', 'warned'],
  ['fail', 'failed'],
  ['error', 'in error'],
  ['skipped', 'skipped'],
];

export function tally(results: readonly NodeResult[]): string {
  const counts = STATUS_WORDS.map(
    ([status, word]) => [results.filter((result) => result.status === status).length, word] as const,
  );
  const refused = sum(results.map((result) => result.refused?.length ?? 0));
  const parts = [...counts, [refused, refused === 1 ? 'file refused' : 'files refused'] as const].filter(
    ([count]) => count > 0,
  );
  return parts.map(([count, word]) => `${count} ${word}`).join(', ') || 'nothing to do';
}

export function printSummary(report: ProjectReport, flags: Flags): void {
  const intake = intakeLines(report.results);
  if (intake.length > 0) section('Taken in', intake.join('\n'));
  if (report.quarantine && intake.length > 0) {
    const { count, sample } = report.quarantine;
    const rows = sample.rows.map((row) => row.map((value) => value ?? ''));
    section(
      `In quarantine: ${plural(count, 'row')}${count > rows.length ? ', of which the newest are' : ''}`,
      formatTable({ ...sample, rows }, 70),
    );
  }
  if (report.held.length > 0) {
    const lines = Array.from(
      groupBy(report.held, ({ reason }) => reason),
      ([reason, held]) => `${held.map(({ name }) => name).join(', ')}: ${reason}`,
    );
    section('Not published, so readers see the earlier rows', paint('yellow', lines.join('\n')));
  }
  for (const { target, preview } of report.pushes ?? []) if (preview) printPreview(target, preview);
  print();
  for (const warning of report.warnings) printRaw(paint('yellow', `warning: ${warning}`));
  const verdict = report.interrupted ? 'Interrupted after' : report.ok ? 'Finished in' : 'Finished with failures in';
  const open = openLine(report.open ?? []);
  printRaw(
    `${paint(report.ok ? (open || report.results.some(needsAlert) ? 'yellow' : 'green') : 'red', `${verdict} ${report.elapsed_time.toFixed(1)}s:`)} ${tally(report.results)}.`,
  );
  if (open) printRaw(paint('yellow', `Still open: ${open}. See: ${commandPrefix()} status${locationFlags(flags)}`));
  if (report.interrupted && report.published.length === 0)
    print('Nothing was published. What was committed stays, and the next run publishes it.');
  if (report.published.length > 0)
    print(`Published ${plural(report.published.length, 'table')} in ${shortPath(report.warehouse)}.`);
  for (const { target, sent } of report.pushes ?? [])
    if (sent > 0) print(`Pushed ${plural(sent, 'record')} to ${target}.`);
  const example = exampleTable(report);
  if (example && report.ok)
    print(`Try: ${commandPrefix()} query ${shellWord(`from ${relation(example)} limit 10`)}${locationFlags(flags)}`);
}

const OPEN_WORDS: Readonly<Record<OpenMatter['kind'], readonly [noun: string, state: string]>> = {
  refused: ['file', 'refused'],
  pending: ['file', 'not loaded'],
  quarantined: ['row', 'in quarantine'],
  failed: ['record', 'that NetSuite did not take'],
  unsettled: ['record', 'unsent, waiting or held'],
  behind: ['table', 'not up to date'],
};

function openLine(open: readonly OpenMatter[]): string {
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
    return `${layer.padEnd(9)} ${layer === 'raw' ? filesTakenIn(own) : rowsTakenIn(own)}`;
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

/** In the checkout there is no `bluebill` on the path. */
function commandPrefix(): string {
  return process.env.npm_package_name === 'bluebill' ? 'npx bluebill' : 'bluebill';
}

function locationFlags({ projectDir, target }: Flags): string {
  return (
    (projectDir ? ` --project-dir ${shellWord(projectDir)}` : '') + (target ? ` --target ${shellWord(target)}` : '')
  );
}

export function shellWord(text: string): string {
  if (/^[\w./-]+$/.test(text)) return text;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}
