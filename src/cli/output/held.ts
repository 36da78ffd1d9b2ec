import type { HeldAmount, PushAmount } from '../../nodes/results.js';
import { prose } from './print.js';
import { section } from './section.js';
import { formatTable } from './table.js';

export function printHeld(held: readonly HeldAmount[]): void {
  if (held.length > 0) section('Held, so NetSuite differs from the source', amountTable(held, ['code']));
}

export function printAwaiting(awaiting: readonly PushAmount[]): void {
  if (awaiting.length === 0) return;
  const next = prose('To review them: bluebill plan\nTo let them go: bluebill approve PLAN_ID');
  section('Awaiting approval, so not in NetSuite yet', `${amountTable(awaiting, [])}\n${next}`);
}

function amountTable<Key extends string>(
  amounts: readonly (PushAmount & Record<Key, string>)[],
  first: readonly Key[],
): string {
  const columns = [
    ...[...first, 'record type', 'action', 'currency'].map((name) => ({ name, type: 'VARCHAR' })),
    ...['records', 'amount'].map((name) => ({ name, type: 'DOUBLE' })),
  ];
  const rows = amounts.map((row) => [
    ...first.map((key) => row[key]),
    row.record_type,
    row.action,
    row.currency ?? '',
    row.records.toLocaleString('en-US'),
    row.amount ?? '',
  ]);
  return formatTable({ columns, rows });
}
