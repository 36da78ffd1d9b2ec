import { groupBy, sum } from '../../core/collections.js';
import { refusalAdvice } from '../../nodes/advice.js';
import { isFailure, type NodeResult, type Status } from '../../nodes/results.js';
import { type Color, indented, paint, prose } from './print.js';
import { formatTable } from './table.js';

const STATUSES: Readonly<Record<Status, { readonly color: Color; readonly word: string }>> = {
  success: { color: 'green', word: 'done' },
  'no-op': { color: 'dim', word: 'unchanged' },
  pass: { color: 'green', word: 'passed' },
  warn: { color: 'yellow', word: 'warned' },
  fail: { color: 'red', word: 'failed' },
  error: { color: 'red', word: 'in error' },
  skipped: { color: 'yellow', word: 'skipped' },
};

const NAME_WIDTH = 42;
const DETAIL_INDENT = 10;
const MOST_DETAILS = 20;
const MOST_SKIPPED = 3;
const SEE_REFUSED = `bluebill query "select feed, file, message from ops.files where status = 'refused'"`;

export function needsAttention(result: NodeResult): boolean {
  return isFailure(result) || result.status === 'warn' || Boolean(result.refused?.length || result.warnings?.length);
}

export function formatResult(result: NodeResult, label: string = result.status): string {
  const { status, name, message = '', execution_time, sample, warnings = [], refused = [] } = result;
  const isShort = !['error', 'fail', 'warn'].includes(status) && !message.includes('\n');
  const time = execution_time >= 1 ? paint('dim', `  ${execution_time.toFixed(1)}s`) : '';
  const details = [
    ...(isShort ? [] : [prose(message)]),
    ...(sample?.rows.length ? [formatTable(sample, 40)] : []),
    ...firstFew(
      refused.map((one) => `${paint('red', `${one.file} refused: ${one.message}`)}\n${prose(refusalAdvice(one))}`),
      SEE_REFUSED,
    ),
    ...firstFew(
      warnings.map((warning) => paint('yellow', `warning: ${warning}`)),
      'target/run_results.json',
    ),
  ];
  const color = STATUSES[status].color === 'green' && needsAttention(result) ? 'yellow' : STATUSES[status].color;
  const head = `  ${paint(color, label.padEnd(7))} ${prose(`${name.padEnd(NAME_WIDTH)} ${isShort ? message : ''}`.trimEnd())}${time}`;
  return [head, ...details.map((detail) => indented(detail, DETAIL_INDENT))].join('\n');
}

function firstFew(lines: readonly string[], whereAllAre: string): readonly string[] {
  if (lines.length <= MOST_DETAILS) return lines;
  return [...lines.slice(0, MOST_DETAILS), prose(`and ${lines.length - MOST_DETAILS} more. See: ${whereAllAre}`)];
}

/** Each result that needs a person, and then one line for all that were skipped for the same cause. */
export function attentionLines(results: readonly NodeResult[]): string[] {
  const skipped = results.filter(({ status, message }) => status === 'skipped' && message !== 'interrupted');
  const byCause = Array.from(
    groupBy(skipped, ({ message }) => message),
    ([cause, own]) => {
      // The tests go last, since people look for their tables.
      const names = own.toSorted((a, b) => Number(isTest(a)) - Number(isTest(b))).map(({ name }) => name);
      const more = names.length > MOST_SKIPPED ? ` and ${names.length - MOST_SKIPPED} more` : '';
      return `  ${paint('yellow', 'skipped')} ${prose(`${names.slice(0, MOST_SKIPPED).join(', ')}${more}: ${cause}`)}`;
    },
  );
  return [...results.filter(needsAttention).map((result) => formatResult(result)), ...byCause];
}

function isTest({ resource_type }: NodeResult): boolean {
  return resource_type.endsWith('test');
}

export function tally(results: readonly NodeResult[]): string {
  const counts = Object.entries(STATUSES).map(
    ([status, { word }]) => [results.filter((result) => result.status === status).length, word] as const,
  );
  const refused = sum(results.map((result) => result.refused?.length ?? 0));
  const parts = [...counts, [refused, refused === 1 ? 'file refused' : 'files refused'] as const].filter(
    ([count]) => count > 0,
  );
  return parts.map(([count, word]) => `${count} ${word}`).join(', ') || 'nothing to do';
}
