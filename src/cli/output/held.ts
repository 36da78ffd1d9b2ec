import type { HeldAmount } from '../../nodes/results.js';
import { section } from './section.js';
import { formatTable } from './table.js';

export function printHeld(held: readonly HeldAmount[]): void {
  if (held.length === 0) return;
  const columns = [
    ...['code', 'record type', 'action', 'currency'].map((name) => ({ name, type: 'VARCHAR' })),
    ...['records', 'amount'].map((name) => ({ name, type: 'DOUBLE' })),
  ];
  const rows = held.map(({ code, record_type, action, currency, records, amount }) => [
    code,
    record_type,
    action,
    currency ?? '',
    records.toLocaleString('en-US'),
    amount ?? '',
  ]);
  section('Held, so NetSuite differs from the source', formatTable({ columns, rows }));
}
