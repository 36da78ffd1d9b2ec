import { z } from 'zod';
import { isoSql } from '../../store/state/ops-sql.js';
import { equalTo, filter, listRoutes } from '../list-routes.js';
import { jsonRoute, type Route } from '../route.js';

const [text, count] = [z.string().nullable(), z.int().nullable()];

const lastPushSchema = z.object({
  status: z.string(),
  logged_at: z.string(),
  ...{ rows_inserted: count, rows_updated: count, rows_deleted: count, files_written: count, files_deleted: count },
  message: text,
});

const outputSchema = z.object({
  name: z.string(),
  model: z.string(),
  kind: z.string(),
  place: z.string(),
  is_active: z.boolean(),
  last: lastPushSchema.optional().describe('The last push that changed something, or failed'),
});

const checkSchema = z.object({
  name: z.string(),
  date: z.string(),
  status: z.string(),
  difference_percent: z.number().nullable(),
  tolerance_percent: z.number().nullable(),
  ...{ source_rows: count, warehouse_rows: count, discrepancies: count },
  message: text,
  checked_at: z.string(),
});

const discrepancySchema = z.object({
  name: z.string(),
  date: z.string(),
  ...{ group_key: text, key: text, kind: z.string(), source_amount: text, warehouse_amount: text, difference: text },
});

export type Output = z.output<typeof outputSchema>;
export type Check = z.output<typeof checkSchema>;
export type Discrepancy = z.output<typeof discrepancySchema>;

/** These amounts are kept with ten decimals. Beyond the second, zeros at the end are left off. */
const amount = (column: string): string =>
  String.raw`regexp_replace(cast(${column} as varchar), '(\.\d\d\d*?)0*$', '\1') as ${column}`;

export const outputRoutes: readonly Route[] = [
  jsonRoute({
    path: '/api/outputs',
    summary: 'The models that are kept in PostgreSQL or a lake, with their last push',
    isInternal: true,
    params: z.object({}),
    response: z.array(outputSchema),
    async answer({ compiled, read }) {
      const pushes = await read((session) =>
        session.rows<z.output<typeof lastPushSchema> & { output: string }>(`
          select
            output, status, ${isoSql('logged_at')} as logged_at,
            rows_inserted, rows_updated, rows_deleted, files_written, files_deleted, message
          from ops.output_log
          qualify 1 = row_number() over (partition by output order by output_log.logged_at desc)`),
      );
      return compiled.outputs.map(({ name, model, kind, place, isActive }) => ({
        ...{ name, model, kind, place },
        is_active: isActive,
        last: pushes.find(({ output }) => output === name),
      }));
    },
  }),
  ...listRoutes({
    path: '/api/reconciliations',
    summary: 'The latest check of each reconciliation and date, newest date first',
    params: z.object({ name: filter, status: filter }),
    row: checkSchema,
    listing: ({ params: { name, status } }) => ({
      sql: `
        select
          name, date, status, difference_percent, tolerance_percent, source_rows, warehouse_rows, discrepancies,
          message, ${isoSql('checked_at')} as checked_at
        from (from ops.reconciliations qualify 1 = row_number() over (partition by name, date order by checked_at desc))
        where ${equalTo({ name, status })}`,
      key: [{ name: 'date', isDescending: true }, { name: 'name' }],
    }),
  }),
  ...listRoutes({
    path: '/api/discrepancies',
    summary: 'The keys that differed in the latest check of each date',
    params: z.object({ name: filter, date: z.iso.date().optional() }),
    row: discrepancySchema,
    listing: ({ params: { name, date } }) => ({
      sql: `
        select name, date, group_key, key, kind, ${['source_amount', 'warehouse_amount', 'difference'].map(amount)}
        from ops.discrepancies where ${equalTo({ name, date })}`,
      key: [
        { name: 'date', isDescending: true },
        ...['name', 'group_key', 'key', 'kind'].map((column) => ({ name: column })),
      ],
    }),
  }),
];
