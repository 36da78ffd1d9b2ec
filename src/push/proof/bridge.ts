import { groupBy } from '../../core/collections.js';
import type { TextTable } from '../../core/session.js';
import type { BridgeLine, Item } from './report.js';

const ITEM_NAMES: Readonly<Record<Item, string>> = {
  delivered: 'Delivered',
  superseded: 'less superseded',
  deleted: 'less deleted',
  retracted: 'less retracted',
  quarantined: 'less quarantined',
  dismissed: 'less dismissed',
  left_out: 'less left out',
  unsent: 'less unsent',
  in_netsuite: 'less in NetSuite',
  unexplained: 'Unexplained',
};

const ALWAYS_SHOWN: readonly Item[] = ['delivered', 'in_netsuite', 'unexplained'];

export type GroupLine = BridgeLine & { readonly entity_code?: string; readonly month?: string };

/** A table for each group, that reads from what was delivered down to what is unexplained. Zeros are left out. */
export function bridgeTables(lines: readonly GroupLine[]): [title: string, table: TextTable][] {
  const dated = new Set(lines.flatMap(({ document, month }) => (month ? document : [])));
  const titleOf = ({ document, entity_code, month, currency }: GroupLine): string =>
    [document, entity_code, month === '' && dated.has(document) ? 'no date' : month, currency]
      .filter(Boolean)
      .join(', ');
  return Array.from(groupBy(lines, titleOf), ([title, own]) => {
    const figures = (['amount', 'tax'] as const).filter((name) => own.some((line) => line[name] !== '0.00'));
    const columns = [
      { name: 'item', type: 'VARCHAR' },
      ...['records', ...figures].map((name) => ({ name, type: 'DOUBLE' })),
    ];
    const rows = own
      .filter(({ item, records }) => records > 0 || ALWAYS_SHOWN.includes(item))
      .map((line) => [ITEM_NAMES[line.item], String(line.records), ...figures.map((name) => line[name])]);
    return [title, { columns, rows }];
  });
}
