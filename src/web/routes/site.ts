import path from 'node:path';
import { z } from 'zod';
import { documentsOf } from '../../ops/trace/trace.js';
import { catalogueVersion } from '../../runner/republish.js';
import { jsonRoute } from '../route.js';

const named = { name: z.string(), label: z.string(), description: z.string().optional() };

const siteSchema = z.object({
  project: z.string(),
  target: z.string(),
  version: z.string().describe('Changes with each publication, and each edit of the project'),
  published_at: z.string().nullable(),
  problem: z.string().optional().describe("Why the project's latest edit cannot be loaded"),
  documents: z.array(z.string()),
  has_matching: z.boolean(),
  has_push: z.boolean(),
  has_outputs: z.boolean(),
  has_reconciliations: z.boolean(),
  exposures: z.array(
    z.object({
      ...named,
      charts: z.array(z.object({ ...named, model: z.string() })),
      endpoints: z.array(z.object({ ...named, model: z.string() })),
    }),
  ),
});

export type SiteInfo = z.output<typeof siteSchema>;

function title({
  name,
  label,
  description,
}: {
  name: string;
  label?: string;
  description?: string;
}): z.output<z.ZodObject<typeof named>> {
  return { name, label: label ?? name, description };
}

/** Open pages ask every second, so this opens no database. */
export const siteRoute = jsonRoute({
  path: '/api/site',
  summary: 'What the project has, and when it last published',
  isInternal: true,
  params: z.object({}),
  response: siteSchema,
  async answer({ site, compiled }) {
    const { project, pushes, outputs, reconciliations, exposures } = compiled;
    const published = catalogueVersion(project.target);
    return {
      project: path.basename(project.dir),
      target: project.target.name,
      version: site.version,
      published_at: published === undefined ? null : new Date(published).toISOString(),
      problem: site.problem,
      documents: documentsOf(compiled).map(({ name }) => name),
      has_matching: project.feeds.some(({ contract }) => contract.matching),
      has_push: pushes.length > 0,
      has_outputs: outputs.length > 0,
      has_reconciliations: reconciliations.length > 0,
      exposures: exposures.map((exposure) => ({
        ...title(exposure),
        charts: exposure.charts.map((chart) => ({ ...title(chart), model: chart.model })),
        endpoints: exposure.endpoints.map((endpoint) => ({ ...title(endpoint), model: endpoint.model })),
      })),
    };
  },
});
