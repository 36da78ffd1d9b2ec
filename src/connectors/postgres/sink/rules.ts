import { isLoopback } from '../../../core/network.js';
import { splitName } from '../../../core/sql.js';
import type { Address, AddressScope } from '../../../push/address.js';
import type { OutputRules } from '../../../push/sink.js';

export const LONGEST_POSTGRES_NAME = 63;

export const tableRules: OutputRules = {
  kind: 'postgres',
  placeKey: 'table',
  refusedKeys: ['path'],
  needsKey: true,
  defaultGranularity: 'month',
  placeOf: (written, model) => (written?.includes('.') ? written : `public.${written ?? splitName(model)[1]}`),
  problems: ({ isActive, place, partition }) => [
    // The variables of an inactive output are not filled in.
    [isActive && !isTableName(place), 'table', `expected schema.table, each of up to ${LONGEST_POSTGRES_NAME} bytes`],
    [
      partition && (partition.granularity !== 'month' || partition.fileSpanMs),
      'partition_by',
      'a PostgreSQL table is partitioned by month, and has no file_span',
    ],
  ],
};

export function tableAddress({ setting, place }: AddressScope): Address {
  const host = setting('host')?.toLowerCase() ?? '';
  return [
    'postgres',
    isLoopback(host) ? 'localhost' : host,
    setting('port') ?? '5432',
    setting('database') ?? '',
    place,
  ];
}

function isTableName(place: string): boolean {
  const fits = (part: string): boolean => Buffer.byteLength(part) <= LONGEST_POSTGRES_NAME;
  return /^[^.\0]+\.[^.\0]+$/.test(place) && place.split('.').every(fits);
}
