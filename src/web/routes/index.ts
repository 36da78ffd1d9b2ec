import { z } from 'zod';
import type { CompiledProject } from '../../compile/compiled.js';
import type { KnownColumns } from '../../ops/catalogue/known-columns.js';
import { openApi } from '../openapi.js';
import { jsonRoute, type Route } from '../route.js';
import { catalogueRoutes } from './catalogue.js';
import { chartRoute } from './charts.js';
import { funnelRoute } from './funnel.js';
import { healthRoute } from './health.js';
import { matchingRoutes } from './matching.js';
import { metricsRoute } from './metrics.js';
import { modelRoutes } from './models.js';
import { outputRoutes } from './outputs.js';
import { pushRoutes } from './push.js';
import { rejectRoutes } from './rejects.js';
import { runRoutes } from './runs.js';
import { siteRoute } from './site.js';
import { traceRoute } from './trace.js';

const openApiRoute = jsonRoute({
  path: '/api/openapi.json',
  summary: 'This description',
  params: z.object({}),
  response: z.record(z.string(), z.unknown()),
  answer: async ({ compiled, site }) => openApi(routesOf(compiled, await site.columns())),
});

/** With `columns`, the exposed models' routes describe their rows and filters. */
export function routesOf(compiled: CompiledProject, columns?: KnownColumns): Route[] {
  return [
    healthRoute,
    ...runRoutes,
    ...rejectRoutes,
    traceRoute,
    ...modelRoutes(compiled, columns),
    ...pushRoutes,
    ...outputRoutes,
    metricsRoute,
    openApiRoute,
    siteRoute,
    funnelRoute,
    chartRoute,
    ...matchingRoutes,
    ...catalogueRoutes,
  ];
}
