import { z } from 'zod';
import type { CompiledProject } from '../../compile/compiled.js';
import type { Endpoint } from '../../compile/exposures.js';
import { sameName } from '../../compile/lineage/relation.js';
import type { Column, Session } from '../../core/session.js';
import { identifier, identifiers, relation } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import type { KnownColumns } from '../../ops/catalogue/known-columns.js';
import { isNumeric } from '../../store/rows.js';
import { typedLiteral } from '../../store/typed-literal.js';
import { checkedColumns, columnNamed } from '../exposed.js';
import { filter, listRoutes } from '../list-routes.js';
import { cellSchema, pagingParams } from '../paging.js';
import { HttpError, jsonRoute, type Route } from '../route.js';

const OPERATORS: Readonly<Record<string, string>> = { gte: '>=', gt: '>', lte: '<=', lt: '<' };

const listSchema = z.array(
  z.object({
    name: z.string(),
    path: z.string(),
    model: z.string(),
    description: z.string().optional(),
    unique_key: z.array(z.string()),
  }),
);

const pathOf = ({ name }: Endpoint): string => `/api/models/${name}`;

function served({ columns, unique_key }: Endpoint, all: readonly Column[]): readonly Column[] {
  return columns ? all.filter(({ name }) => [...unique_key, ...columns].some((other) => sameName(other, name))) : all;
}

function valueSchema(column: Column): z.ZodType {
  if (column.type === 'BOOLEAN') return z.boolean().nullable();
  const mayBeNumber = isNumeric(column) && !column.type.startsWith('DECIMAL');
  return (mayBeNumber ? z.union([z.number(), z.string()]) : z.string()).nullable().describe(column.type);
}

function filterParams(columns: readonly Column[]): z.ZodObject {
  const names = columns.flatMap((column) => {
    const isOrdered = isNumeric(column) || /^(DATE|TIMESTAMP)/.test(column.type);
    return [column.name, ...(isOrdered ? Object.keys(OPERATORS).map((operator) => `${column.name}.${operator}`) : [])];
  });
  return z.object(Object.fromEntries(names.map((name) => [name, filter])));
}

/** A request gives only values. The column and the comparison are chosen from our own lists. */
async function condition(session: Session, columns: readonly Column[], name: string, value: string): Promise<string> {
  const [, bare = name, operator = ''] = (!columnNamed(columns, name) && /^(.*)\.(gte?|lte?)$/s.exec(name)) || [];
  const column = columnNamed(columns, bare);
  if (!column)
    throw new HttpError(
      400,
      `there is no column "${bare}"${didYouMean(
        bare,
        columns.map((other) => other.name),
      )}`,
    );
  const typed = typedLiteral(value, column.type);
  if (await session.count(`select ${typed} is null`))
    throw new HttpError(400, `${name}: "${value}" is not a ${column.type}`);
  return `${identifier(column.name)} ${OPERATORS[operator] ?? '='} ${typed}`;
}

function endpointRoutes(endpoint: Endpoint, published?: readonly Column[]): Route[] {
  const known = published && served(endpoint, published);
  return listRoutes({
    path: pathOf(endpoint),
    summary: endpoint.label ?? `The rows of ${endpoint.model}`,
    params: filterParams(known ?? []).catchall(z.string()),
    row: known
      ? z.object(Object.fromEntries(known.map((column) => [column.name, valueSchema(column)])))
      : z.record(z.string(), cellSchema),
    async listing({ params }, session) {
      const columns = served(endpoint, await checkedColumns(session, endpoint));
      const conditions = ['true'];
      for (const [name, value] of Object.entries(params))
        if (!Object.hasOwn(pagingParams, name)) conditions.push(await condition(session, columns, name, String(value)));
      return {
        sql: `select ${identifiers(columns.map(({ name }) => name))} from ${relation(endpoint.model)} where ${conditions.join(' and ')}`,
        key: endpoint.unique_key.map((name) => ({ name })),
      };
    },
  });
}

export function modelRoutes({ exposures }: CompiledProject, columns?: KnownColumns): Route[] {
  const endpoints = exposures.flatMap((exposure) => exposure.endpoints);
  return [
    jsonRoute({
      path: '/api/models',
      summary: 'The models that the project exposes',
      params: z.object({}),
      response: listSchema,
      answer: async () =>
        endpoints.map((endpoint) => {
          const { name, model, description, unique_key } = endpoint;
          return { name, path: pathOf(endpoint), model, description, unique_key };
        }),
    }),
    ...endpoints.flatMap((endpoint) => endpointRoutes(endpoint, columns?.get(endpoint.model))),
  ];
}
