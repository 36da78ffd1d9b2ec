import { groupOf, type IdGroup, type RecordType, TYPE_NAMES } from '../compile/record-types.js';
import type { Listed, Search } from '../transport.js';
import type { Json } from './json.js';

/** Where SuiteQL keeps each group, and the column that tells its types apart. */
const TABLES: Readonly<Record<IdGroup, { readonly table: string; readonly column?: string }>> = {
  entity: { table: 'customer' },
  item: { table: 'item', column: 'itemtype' },
  transaction: { table: 'transaction', column: 'type' },
};

const TYPE_CODES: Readonly<Partial<Record<RecordType, string>>> = {
  ServiceSaleItem: 'Service',
  NonInventorySaleItem: 'NonInvtPart',
  InventoryItem: 'InvtPart',
  Invoice: 'CustInvc',
  CreditMemo: 'CustCred',
  CustomerPayment: 'CustPymt',
};

export interface Query {
  readonly q: string;
  readonly params: readonly string[];
}

export function lookupQuery(type: RecordType, externalIds: readonly string[]): Query {
  const { table, column } = TABLES[groupOf(type)];
  const ofType = column ? `${column} = '${TYPE_CODES[type]}' and ` : '';
  return {
    q: `select id, externalid from ${table} where ${ofType}upper(externalid) in (${externalIds.map(() => '?')})`,
    params: externalIds.map((id) => id.toUpperCase()),
  };
}

/** A page starts after the last id of the one before, since an offset reaches only 100,000 rows. */
export function searchQuery({ group, operator, text, days }: Search, afterId: string): Query {
  const { table, column } = TABLES[group];
  const day = "to_date(?, 'YYYY-MM-DD')";
  const within = days ? ` and trandate between ${day} and ${day}` : '';
  return {
    q: `select id, externalid${column ? `, ${column}` : ''} from ${table} where upper(externalid) like ?${within} and id > ? order by id`,
    params: [
      `${operator === 'contains' ? '%' : ''}${text.toUpperCase()}%`,
      ...(days ? [days.first, days.last] : []),
      afterId,
    ],
  };
}

/** Leaves out the rows of a type that cannot be pushed. */
export function listedIn(rows: readonly Json[], group: IdGroup): Listed[] {
  const { column } = TABLES[group];
  return rows.flatMap((row) => {
    const type = TYPE_NAMES.find((name) => groupOf(name) === group && TYPE_CODES[name] === (column && row[column]));
    return type ? { type, externalId: String(row.externalid) } : [];
  });
}
