import type { z } from 'zod';
import type { CompiledProject } from '../compile/compiled.js';
import type { Session } from '../core/session.js';
import { didYouMean } from '../core/suggest.js';
import type { Site } from './site.js';

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

export interface Call<Params> {
  /** From the path and the query, checked. */
  readonly params: Params;
  readonly site: Site;
  /** The project as it was when the request began. */
  readonly compiled: CompiledProject;
  readonly signal: AbortSignal;
  /** All that `work` reads is from one publication. */
  read<T>(work: (session: Session) => Promise<T>): Promise<T>;
}

/** Sends the next part of a body, and waits for a slow reader. Throws once the reader has left. */
type Write = (text: string) => Promise<void>;

interface Described<Params extends z.ZodObject> {
  /** As OpenAPI writes it: `/api/runs/{run_id}`. */
  readonly path: string;
  readonly summary: string;
  readonly params: Params;
  /** Serves the dashboard's own pages, and may change in any release. */
  readonly isInternal?: boolean;
}

type Frozen<T> = T extends object ? { readonly [Key in keyof T]: Frozen<T[Key]> } : T;

interface JsonRoute<Params extends z.ZodObject = z.ZodObject, Body extends z.ZodType = z.ZodType>
  extends Described<Params> {
  readonly response: Body;
  answer(call: Call<z.output<Params>>): Promise<Frozen<z.output<Body>>>;
}

export interface TextRoute<Params extends z.ZodObject = z.ZodObject> extends Described<Params> {
  readonly contentType: string;
  /** Makes it a download. */
  readonly fileName?: string;
  send(call: Call<z.output<Params>>, write: Write): Promise<void>;
}

export type Route = JsonRoute | TextRoute;

/** Ties a route's answer to the schema that OpenAPI shows for it. */
export function jsonRoute<Params extends z.ZodObject, Body extends z.ZodType>(route: JsonRoute<Params, Body>): Route {
  return route as JsonRoute;
}

/** The values of a path's placeholders, if the path fits. */
export function matchPath({ path }: Route, parts: readonly string[]): Record<string, string> | undefined {
  const pattern = path.split('/');
  const fits =
    pattern.length === parts.length && pattern.every((part, at) => part.startsWith('{') || part === parts[at]);
  const named = pattern.flatMap((part, at) => (part.startsWith('{') ? [[part.slice(1, -1), parts[at]]] : []));
  return fits ? Object.fromEntries(named) : undefined;
}

/** A parameter that is misspelt or repeated is refused: ignoring a filter would give rows that were not asked for. */
export function checkedParams({ params }: Route, inPath: object, query: URLSearchParams): Record<string, unknown> {
  const given = [...new Set(query.keys())].map((name) => {
    const schema = Object.hasOwn(params.shape, name) ? params.shape[name] : params.def.catchall;
    // Zod drops this one name silently.
    if (!schema || name === '__proto__' || Object.hasOwn(inPath, name))
      throw new HttpError(400, `unknown parameter "${name}"${didYouMean(name, Object.keys(params.shape))}`);
    const values = query.getAll(name);
    if (schema.type === 'array') return [name, values];
    if (values.length > 1) throw new HttpError(400, `give "${name}" only once`);
    return [name, values[0]];
  });
  const { data, error } = params.safeParse({ ...Object.fromEntries(given), ...inPath });
  if (data) return data;
  throw new HttpError(400, error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '));
}
