import { z } from 'zod';
import { projectStatus } from '../../ops/health/status.js';
import { jsonRoute } from '../route.js';

const health = z.enum(['ok', 'warning', 'critical']);
const time = z.string().nullable();
const measured = z.number().nullable();

const healthSchema = z.object({
  status: health,
  target: z.string(),
  last_run: z
    .object({
      run_id: z.int(),
      command: z.string(),
      status: z.string(),
      started_at: z.string(),
      seconds: measured,
      message: z.string().nullable(),
    })
    .nullable(),
  next_run_at: time,
  feeds: z.array(
    z.object({
      feed: z.string(),
      health,
      enabled: z.boolean(),
      files: z.int(),
      refused: z.int(),
      pending: z.int().describe('Files that have landed, but not yet loaded'),
      rows_loaded: z.int(),
      open_rejects: z.int(),
      last_landed_at: time,
      latest_rows: z.int(),
      latest_rejects: z.int(),
      due_by: time.describe('When it counts as stale, unless something lands before'),
    }),
  ),
  streams: z.array(
    z.object({
      feed: z.string(),
      connection: z.string().nullable(),
      connector_state: z.string().nullable(),
      events_total: measured,
      events_per_second: measured,
      lag_events: measured,
      lag_seconds: measured,
      latency_p95_seconds: measured,
      validation_failure_rate: measured,
      last_event_at: time,
      checked_at: time,
      message: z.string().nullable(),
    }),
  ),
  alerts: z.array(
    z.object({
      alert_id: z.int().nullable().describe('Null until a run records it'),
      rule: z.string(),
      subject: z.string(),
      severity: z.enum(['info', 'warning', 'critical']),
      message: z.string(),
      runbook: z.string().nullable(),
      fired_at: z.string(),
      escalated_at: time,
    }),
  ),
  problems: z.array(z.object({ health, message: z.string() })),
});

export type Health = z.output<typeof healthSchema>;

export const healthRoute = jsonRoute({
  path: '/api/health',
  summary: 'What bluebill status reports. It answers 200 whatever the status',
  params: z.object({}),
  response: healthSchema,
  async answer({ compiled, signal }) {
    const { health: status, ...report } = await projectStatus(compiled, signal);
    return { status, ...report };
  },
});
