import { z } from 'zod';
import { isoSql } from '../../store/state/ops-sql.js';
import { equalTo, filter, listRoutes } from '../list-routes.js';
import { HttpError, jsonRoute, type Route } from '../route.js';

const count = z.int().nullable();

const runSchema = z.object({
  run_id: z.int(),
  command: z.string(),
  status: z.string(),
  started_at: z.string(),
  seconds: z.number().nullable(),
  ...{ deliveries: count, succeeded: count, unchanged: count, warned: count, failed: count, skipped: count },
  message: z.string().nullable(),
});

const stepSchema = z.object({
  run_id: z.int(),
  name: z.string(),
  resource_type: z.string(),
  status: z.string(),
  started_at: z.string(),
  seconds: z.number(),
  row_count: count,
  failures: count,
  message: z.string().nullable(),
});

const detailSchema = runSchema.extend({ nodes: z.array(stepSchema).describe('The models and tests that did work') });

export type Run = z.output<typeof runSchema>;
export type Step = z.output<typeof stepSchema>;
export type RunDetail = z.output<typeof detailSchema>;

const runsSql = (where: string): string => `
  select
    run_id, command, status, ${isoSql('started_at')} as started_at,
    (epoch_ms(runs.finished_at) - epoch_ms(runs.started_at)) / 1000 as seconds,
    deliveries, succeeded, unchanged, warned, failed, skipped, message
  from ops.runs where ${where}`;

const STEPS = `(from ops.node_runs union all by name select *, 'test' as resource_type from ops.test_results) as steps`;
const STEP_COLUMNS = `run_id, name, resource_type, status, ${isoSql('started_at')} as started_at, seconds, row_count, failures, message`;

export const runRoutes: readonly Route[] = [
  ...listRoutes({
    path: '/api/runs',
    summary: 'Runs, newest first',
    params: z.object({
      status: z.enum(['success', 'error', 'interrupted', 'killed', 'running']).optional(),
      command: filter,
    }),
    row: runSchema,
    listing: ({ params: { status, command } }) => ({
      sql: runsSql(equalTo({ status, command })),
      key: [{ name: 'run_id', isDescending: true }],
    }),
  }),
  jsonRoute({
    path: '/api/runs/{run_id}',
    summary: 'One run, with its models and tests',
    params: z.object({ run_id: z.coerce.number().int() }),
    response: detailSchema,
    answer: ({ params, read }) =>
      read(async (session) => {
        const [run] = await session.rows<Run>(runsSql(equalTo(params)));
        if (!run) throw new HttpError(404, `there is no run ${params.run_id}`);
        const nodes = await session.rows<Step>(
          `select ${STEP_COLUMNS} from ${STEPS} where ${equalTo(params)} order by steps.started_at, name`,
        );
        return { ...run, nodes };
      }),
  }),
  jsonRoute({
    path: '/api/results',
    summary: 'How each model and test ended when it last did work',
    isInternal: true,
    params: z.object({}),
    response: z.array(stepSchema),
    answer: ({ read }) =>
      read((session) =>
        session.rows<Step>(`
          select ${STEP_COLUMNS} from ${STEPS}
          semi join (select name, max(run_id) as run_id from ${STEPS} group by name) using (name, run_id)`),
      ),
  }),
];
