import type { Column, Session } from '../../core/session.js';
import { emptySql, identifier, relation, splitName, subquery } from '../../core/sql.js';
import type { CatalogueMemo } from './catalogue.js';
import { type ParquetFile, readParquetSql } from './parquet.js';
import { type Publication, publicationSql } from './publication.js';

/** A release's tables, read from its memo alone. Its views are bound on demand, in an in-memory database of their own. */
export class ReleaseReader {
  readonly #byName: ReadonlyMap<string, readonly [string, Publication]>;
  readonly #bound = new Set<string>();
  #isAttached = false;

  constructor(
    private readonly memo: CatalogueMemo,
    private readonly database: string,
    private readonly functionsSql: string,
  ) {
    this.#byName = new Map(memo.publications.map((entry) => [entry[0].toLowerCase(), entry]));
  }

  get names(): string[] {
    return this.memo.publications.map(([name]) => name);
  }

  /** The columns of the tables that are files. A view's are known only once it is bound. */
  get knownColumns(): [string, readonly Column[]][] {
    return this.memo.publications.flatMap(([name, publication]) =>
      'files' in publication && publication.columns.length > 0
        ? [[name, publication.columns] as [string, readonly Column[]]]
        : [],
    );
  }

  get(name: string): Publication | undefined {
    return this.#byName.get(name.toLowerCase())?.[1];
  }

  /** What a view may read. It goes by the words of the SQL, so it can name too much but never too little. */
  inputsOf(name: string): string[] {
    const publication = this.get(name);
    if (!publication || !('sql' in publication)) return [];
    const sql = publication.sql.toLowerCase();
    const words = new Set(sql.match(/[\p{L}\p{M}\p{N}_]+/gu));
    const mentions = (part: string): boolean =>
      (part.match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []).every((word) => words.has(word));
    const [ownSchema] = splitName(name.toLowerCase());
    return [...this.#byName.keys()].filter((other) => {
      const [schema, table] = splitName(other);
      return other !== name.toLowerCase() && mentions(table) && (mentions(schema) || schema === ownSchema);
    });
  }

  /** A query over some of a table's files. It has all of `columns`, even those that only other files hold. */
  filesSql(files: readonly ParquetFile[], columns: readonly Column[]): string {
    if (files.length === 0) return emptySql(columns);
    return `${emptySql(columns)} union all by name from ${subquery(readParquetSql(this.memo.dataDir, files, columns))}`;
  }

  /** A query for the rows of a published name. */
  async bind(session: Session, name: string): Promise<string> {
    const publication = this.get(name);
    if (publication && 'files' in publication) return publicationSql(this.memo.dataDir, publication);
    if (!this.#isAttached) await session.run(`attach ':memory:' as ${this.database}`);
    await session.run(`use ${this.database}`);
    try {
      if (!this.#isAttached) await session.transaction(() => session.run(this.functionsSql));
      this.#isAttached = true;
      await this.#create(session, name.toLowerCase(), []);
    } finally {
      await session.run('use memory');
    }
    return `from ${this.database}.${relation(name)}`;
  }

  async #create(session: Session, name: string, readers: readonly string[]): Promise<void> {
    const publication = this.get(name);
    if (!publication || this.#bound.has(name) || readers.includes(name)) return;
    const failures: unknown[] = [];
    // An input that does not bind matters only if the view really reads it.
    for (const input of this.inputsOf(name))
      await this.#create(session, input, [...readers, name]).catch((error) => failures.push(error));
    const view = `create view ${relation(name)} as ${subquery(publicationSql(this.memo.dataDir, publication))}`;
    await session.run(`create schema if not exists ${identifier(splitName(name)[0])}; ${view}`).catch((error) => {
      throw failures[0] ?? error;
    });
    this.#bound.add(name);
  }
}
