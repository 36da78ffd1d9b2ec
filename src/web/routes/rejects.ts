import { z } from 'zod';
import { literal } from '../../core/sql.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import { isoSql } from '../../store/state/ops-sql.js';
import { rejectsWithLines } from '../../store/state/source-lines.js';
import { equalTo, filter, listRoutes } from '../list-routes.js';
import type { Route } from '../route.js';

const [text, count] = [z.string().nullable(), z.int().nullable()];

const fileSchema = z.object({
  delivery_id: z.int(),
  feed: z.string(),
  file: z.string(),
  status: z.string(),
  landed_at: z.string(),
  ...{ rows_read: count, rows_loaded: count, rows_quarantined: count },
  message: text,
});

const rejectSchema = z.object({
  feed: z.string(),
  file: z.string(),
  source_row: z.int(),
  column_name: text,
  value: text,
  reason: z.string(),
  record: text.describe('The whole row, as delivered'),
  delivery_id: z.int(),
  source_line: count.describe("The file's own line, or a workbook's row"),
});

const causeSchema = z.object({
  feed: z.string(),
  column_name: text,
  cause: z.string(),
  is_left_out: z.boolean(),
  row_count: z.int(),
  files: z.int(),
});

const refusalSchema = z.object({
  feed: z.string(),
  cause: z.string(),
  files: z.int(),
  latest_files: z.string().describe('Up to five names, one a line'),
  message: z.string().describe("The latest file's"),
  landed_at: z.string(),
});

export type Refusal = z.output<typeof refusalSchema>;
export type Reject = z.output<typeof rejectSchema>;
export type Cause = z.output<typeof causeSchema>;

/** A reason without the number of the row that it refers to. */
const CAUSE = String.raw`regexp_replace(reason, '^row \d+ ', 'another row ')`;

export const rejectRoutes: readonly Route[] = [
  ...listRoutes({
    path: '/api/files',
    summary: 'Deliveries, newest first',
    params: z.object({
      feed: filter,
      status: z.enum(['loaded', 'refused', 'superseded', 'pending', 'retracted', 'dismissed']).optional(),
    }),
    row: fileSchema,
    listing: ({ params: { feed, status } }) => ({
      sql: `
        select delivery_id, feed, file, status, ${isoSql('landed_at')} as landed_at, rows_read, rows_loaded, rows_quarantined, message
        from ops.files where ${equalTo({ feed, status })}`,
      key: [{ name: 'delivery_id', isDescending: true }],
    }),
  }),
  ...listRoutes({
    path: '/api/rejects',
    summary: 'Quarantined rows that are open, newest delivery first',
    params: z.object({
      feed: filter,
      file: filter,
      column_name: filter,
      cause: filter.describe('A reason. Rows that a transform left out are listed only when this asks for them'),
    }),
    row: rejectSchema,
    listing: ({ params: { feed, file, column_name, cause } }) => ({
      sql: `
        select feed, file, source_row, column_name, value, reason, record, delivery_id, source_line
        from ${rejectsWithLines('ops.quarantine')}
        where ${equalTo({ feed, file, column_name })}
          and ${cause === undefined ? `reason <> ${literal(LEFT_OUT)}` : `${literal(cause)} in (reason, ${CAUSE})`}`,
      key: [{ name: 'delivery_id', isDescending: true }, { name: 'source_row' }],
    }),
  }),
  ...listRoutes({
    path: '/api/refusal-causes',
    summary: 'Refused files by cause, the most common first',
    isInternal: true,
    params: z.object({ feed: filter }),
    row: refusalSchema,
    listing: ({ params: { feed } }) => ({
      // A message has its examples in brackets.
      sql: `
        select
          feed, regexp_replace(files.message, ' [(][^)]*[)]', '', 'g') as cause, count(*) as files,
          array_to_string(arg_max(file, delivery_id, 5), chr(10)) as latest_files,
          arg_max(files.message, delivery_id) as message, ${isoSql('max(files.landed_at)')} as landed_at
        from ops.files where ${equalTo({ feed, status: 'refused' })} group by 1, 2`,
      key: [{ name: 'files', isDescending: true }, { name: 'feed' }, { name: 'cause' }],
    }),
  }),
  ...listRoutes({
    path: '/api/reject-causes',
    summary: 'Open rejects by cause, the most common first',
    isInternal: true,
    params: z.object({ feed: filter }),
    row: causeSchema,
    listing: ({ params: { feed } }) => ({
      sql: `
        select
          feed, column_name, ${CAUSE} as cause, reason = ${literal(LEFT_OUT)} as is_left_out,
          count(*) as row_count, count(distinct delivery_id) as files
        from ops.quarantine where ${equalTo({ feed })} group by all`,
      key: [
        { name: 'is_left_out' },
        { name: 'row_count', isDescending: true },
        { name: 'feed' },
        { name: 'column_name' },
        { name: 'cause' },
      ],
    }),
  }),
];
