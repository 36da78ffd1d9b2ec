import { z } from 'zod';
import { didYouMean } from '../../core/suggest.js';
import { codeOf } from '../../ops/catalogue/code.js';
import { catalogueSchema, codeSchema } from '../../ops/catalogue/schema.js';
import { HttpError, jsonRoute, type Route } from '../route.js';

export const catalogueRoutes: readonly Route[] = [
  jsonRoute({
    path: '/api/catalogue',
    summary: 'Every node, with its columns and their lineage',
    isInternal: true,
    params: z.object({}),
    response: catalogueSchema,
    answer: ({ site }) => site.catalogue(),
  }),
  jsonRoute({
    path: '/api/catalogue/version',
    summary: 'A text that changes when the catalogue does',
    isInternal: true,
    params: z.object({}),
    response: z.string(),
    answer: ({ site }) => site.catalogueVersion(),
  }),
  jsonRoute({
    path: '/api/code/{name}',
    summary: "A node's files and compiled SQL",
    isInternal: true,
    params: z.object({ name: z.string() }),
    response: codeSchema,
    async answer({ site, compiled, params: { name } }) {
      const { nodes } = await site.catalogue();
      const node = nodes.find((other) => other.name === name);
      if (node) return codeOf(compiled, node);
      throw new HttpError(
        404,
        `there is no node "${name}"${didYouMean(
          name,
          nodes.map((other) => other.name),
        )}`,
      );
    },
  }),
];
