import type { Session } from '../../core/session.js';
import type { Translator } from '../engine.js';
import { viewName } from './names.js';
import { Planner } from './planner.js';
import type { Cluster } from './settings.js';
import { DefinedFunctions } from './translate/defined-functions.js';
import { quoted, refuse, Untranslatable } from './translate/value.js';

/** Writes Spark SQL over the cluster's published views, for queries that bind in a session whose tables may be empty. */
export class SparkTranslator implements Translator {
  readonly #planner: Planner;
  readonly #functions = new DefinedFunctions();

  constructor(
    private readonly session: Session,
    projectDir: string,
    private readonly cluster: Cluster,
  ) {
    this.#planner = new Planner(projectDir);
  }

  /** Creates the functions that the queries so far call. */
  get functionsSql(): string {
    return this.#functions.sql;
  }

  async translate(sql: string): Promise<{ readonly sql: string } | { readonly obstacle: string }> {
    const { session, cluster } = this;
    const columns = await session.describe(sql);
    try {
      const plan = await this.#planner.plan(session, sql, {
        isTemporary: (name) => name === 'records',
        table: async (name) => ({
          sql: name.includes('.') ? viewName(name, cluster.schemaPrefix) : quoted(name),
          bytes: 0,
        }),
        files: () => undefined,
        upload: refuse,
      });
      return await (plan ?? refuse('this kind of query')).translate(columns, { functions: this.#functions });
    } catch (error) {
      if (error instanceof Untranslatable) return { obstacle: error.message };
      throw error;
    }
  }

  /** The templates use `hash` and `row` only to compare. A model may store them, and a key that changes doubles rows. */
  obstaclesTo({ code, hasHooks }: { code: string; hasHooks: boolean }): string[] {
    return [
      hasHooks && "a pre_hook or post_hook is a statement of DuckDB's, and cannot run on Spark",
      /\b(hash|row)\(/i.test(code) && 'hash() and row() give other values on Spark; for a key, use md5(concat_ws(…))',
    ].filter((obstacle) => obstacle !== false);
  }
}
