import { sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { type Diff, type Example, isLoadLayer, type RowDiff, type Sum, type TableDiff } from '../../ops/diff/result.js';
import type { Block } from './blocks.js';
import { exampleLines } from './diff-examples.js';
import type { Color } from './print.js';

const COLORS: Readonly<Record<TableDiff['status'], Color>> = { new: 'green', dropped: 'red', changed: 'yellow' };
const FIRST_SCHEMAS = ['silver', 'gold'];
const MOST_SUMS = 40;

/** Silver and gold come first, and bronze and standard get a line each. The last block is the summary. */
export function diffBlocks(diff: Diff): Block[] {
  const rank = ({ name }: TableDiff): number => {
    const at = FIRST_SCHEMAS.findIndex((schema) => name.startsWith(`${schema}.`));
    return at < 0 ? FIRST_SCHEMAS.length : at;
  };
  const detailed = diff.tables.filter(({ name }) => !isLoadLayer(name)).sort((one, other) => rank(one) - rank(other));
  const loads = diff.tables.filter(({ name }) => isLoadLayer(name));
  const failures = diff.not_compared.map(({ name, error }) => `! ${name}: ${error.split('\n')[0]}`);
  return [
    ...titled('Could not be compared', failures, 'red'),
    ...detailed.flatMap(tableBlocks),
    ...titled(
      'Bronze and standard',
      loads.map((table) => [title(table), ...columnLines(table)].join('; ')),
    ),
    { kind: 'text', text: diffSummary(diff), color: 'bold' },
  ];
}

export function diffSummary({ tables, not_compared, unchanged }: Diff): string {
  const failed = not_compared.length > 0 ? ` ${plural(not_compared.length, 'table')} could not be compared.` : '';
  if (tables.length === 0 && !failed) return `No differences in ${plural(unchanged, 'table')}.`;
  const count = (status: TableDiff['status']): number => tables.filter((table) => table.status === status).length;
  const total = (change: Example['change']): number =>
    sum(tables.filter(({ name }) => !isLoadLayer(name)).map((table) => table[change]));
  const rows = counted({ added: total('added'), removed: total('removed'), changed: total('changed') });
  const scope = tables.some(({ name }) => isLoadLayer(name)) ? 'Outside bronze and standard' : 'In all';
  const counts = `${count('new')} new, ${count('changed')} changed, ${count('dropped')} dropped, ${unchanged} the same`;
  return `Tables: ${counts}.${rows && ` ${scope}: ${rows}.`}${failed}`;
}

export function titled(text: string, items: readonly string[], color?: Color): Block[] {
  return items.length > 0
    ? [
        { kind: 'heading', text, color },
        { kind: 'list', items },
      ]
    : [];
}

function counted(rows: Pick<RowDiff, Example['change']>): string {
  return (['added', 'removed', 'changed'] as const)
    .filter((change) => rows[change] > 0)
    .map((change, at) => `${at === 0 ? plural(rows[change], 'row') : grouped(String(rows[change]))} ${change}`)
    .join(', ');
}

function title(table: TableDiff): string {
  const { name, status, rows } = table;
  if (status !== 'changed')
    return `${status === 'new' ? '+' : '-'} ${name}: ${status}, ${plural(rows.before + rows.after, 'row')}`;
  const size =
    rows.before === rows.after
      ? plural(rows.after, 'row')
      : `${grouped(String(rows.before))} → ${plural(rows.after, 'row')}`;
  return `~ ${name}: ${counted(table) || 'only its columns'} (${size})`;
}

function columnLines({ status, columns, changed_columns }: TableDiff): string[] {
  if (status !== 'changed') return [];
  return [
    ...columns.added.map(({ name, type }) => `+ column ${name} ${type}`),
    ...columns.removed.map(({ name, type }) => `- column ${name} ${type}`),
    ...columns.retyped.map(({ name, from, to }) => `~ column ${name} ${from} → ${to}`),
    ...changed_columns.map(({ name, rows }) => `~ ${name} differs in ${plural(rows, 'row')}`),
  ];
}

/** Bluebill's own columns start with an underscore, and are only counted. */
function newColumnsLine({ columns }: TableDiff): string {
  const names = columns.added.map(({ name }) => name).filter((name) => !name.startsWith('_'));
  const others = columns.added.length - names.length;
  return `Columns: ${[...names, ...(others > 0 ? [`${others} that start with _`] : [])].join(', ')}`;
}

function tableBlocks(table: TableDiff): Block[] {
  const { status, sums, examples, notes } = table;
  const moved = sums.filter(({ difference }) => /[^-0.]/.test(difference));
  const still = [...new Set(sums.map(({ column }) => column))].filter(
    (name) => !moved.some(({ column }) => column === name),
  );
  const items = [
    ...(status === 'new' ? [newColumnsLine(table)] : columnLines(table)),
    ...(still.length > 0 && status === 'changed' ? [`Same sums: ${still.join(', ')}`] : []),
    ...notes,
  ];
  const blocks: Block[] = [{ kind: 'heading', text: title(table), color: COLORS[status] }];
  if (items.length > 0) blocks.push({ kind: 'list', items });
  if (moved.length > 0) blocks.push(sumsBlock(moved));
  if (examples.length > 0)
    blocks.push({ kind: 'details', summary: 'Examples', blocks: [{ kind: 'list', items: exampleLines(table) }] });
  return blocks;
}

function sumsBlock(sums: readonly Sum[]): Block {
  const hasCurrency = sums.some(({ currency }) => currency !== null);
  const rows = sums
    .slice(0, MOST_SUMS)
    .map(({ column, currency, before, after, difference }) => [
      column,
      ...(hasCurrency ? [currency ?? '(none)'] : []),
      grouped(before ?? ''),
      grouped(after ?? ''),
      grouped(difference).replace(/^\d/, '+$&'),
    ]);
  return {
    kind: 'table',
    columns: [
      { name: 'sum of' },
      ...(hasCurrency ? [{ name: 'currency' }] : []),
      ...['before', 'after', 'difference'].map((name) => ({ name, isNumber: true })),
    ],
    rows: sums.length > MOST_SUMS ? [...rows, [`and ${sums.length - MOST_SUMS} more`]] : rows,
  };
}

export function grouped(amount: string): string {
  return amount.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
