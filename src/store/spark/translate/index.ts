import { callFunction } from './calls.js';
import { cast } from './casts.js';
import { translateExpression } from './expression.js';
import { translateQuery } from './query.js';
import { noFindings, type Relation, type Scope, type Source, type Translation } from './scope.js';
import type { Statement } from './syntax.js';
import { bracketed, type Field, INT, type Kind, quoted, refuse } from './value.js';

export interface Request extends Pick<Translation, 'macros' | 'inputs' | 'functions'> {
  readonly statement: Statement;
  /** What the result's columns are to be called, and the types that DuckDB gives them. */
  readonly columns: readonly Field[];
  /** Gives a new folder for rows that are worked out once. Without it, they are worked out wherever they are read. */
  readonly newFolder?: () => string;
}

export interface SparkQuery {
  /** Each writes its rows to its folder, and they must run first, in this order. */
  readonly steps: readonly { readonly folder: string; readonly sql: string }[];
  readonly sql: string;
  readonly isEmpty: boolean;
}

const FIXED_WIDTH: readonly Kind[] = ['text', 'boolean', 'date'];

/** Turns a query that DuckDB has bound into Spark SQL that gives the same rows. Throws `Untranslatable` otherwise. */
export function translate({ statement, columns, macros, inputs, functions, newFolder }: Request): SparkQuery {
  const steps: { folder: string; sql: string }[] = [];
  const ctes: { name: string; sql: string }[] = [];
  const [aliases, cteNames] = [new Set<string>(), new Set<string>()];

  function unique(wanted: string, taken = aliases): string {
    const stem = wanted.toLowerCase().replace(/\W/g, '_');
    let name = stem;
    for (let count = 2; taken.has(name) || quoted(name) !== name; count++)
      name = `${stem.replace(/^\d/, '_')}_${count}`;
    taken.add(name);
    return name;
  }

  function withCtes(sql: string): string {
    const used: string[] = [];
    for (const cte of ctes.toReversed()) {
      const isRead = [sql, ...used].some((reader) => new RegExp(`(from|join|\\() ?${cte.name}\\b`).test(reader));
      if (isRead) used.unshift(`${cte.name} as ${bracketed(cte.sql)}`);
    }
    return used.length > 0 ? `with ${used.join(',\n\n')}\n\n${sql}` : sql;
  }

  function select(relation: Relation, wanted: readonly Field[]): string {
    const list = relation.columns.map(({ name, type }, at) => {
      const { name: as, type: to } = wanted[at] ?? refuse('this select list');
      const { sql } = cast({ sql: quoted(name), type }, to, scope);
      // What the translator knows of a type's width is only a guess.
      const exact =
        sql === quoted(name) && to.name && !FIXED_WIDTH.includes(to.kind) ? `cast(${sql} as ${to.name})` : sql;
      return exact === quoted(as) ? exact : `${exact} as ${quoted(as)}`;
    });
    if (list.every((sql, at) => sql === quoted(relation.columns[at]?.name ?? ''))) return withCtes(relation.sql);
    return withCtes(`select\n    ${list.join(',\n    ')}\nfrom ${bracketed(relation.sql)}`);
  }

  function define(wanted: string, relation: Relation, kept: boolean): Source {
    const folder = kept && !relation.isEmpty && newFolder?.();
    if (!folder) {
      const name = unique(wanted, cteNames);
      ctes.push({ name, sql: relation.sql });
      return { ...relation, sql: name, isExact: true };
    }
    const fields = relation.columns.map(({ type }, at) => ({
      name: `c${at}`,
      type: type.kind === 'null' ? INT : { kind: type.kind },
    }));
    steps.push({ folder, sql: select(relation, fields) });
    return { sql: `parquet.${quoted(folder)}`, columns: relation.columns, stored: fields.map(({ name }) => name) };
  }

  const scope: Scope = {
    translation: { macros, inputs, functions, unique, define },
    materialized: statement.materialized,
    ctes: new Map(),
    columns: [],
    variables: new Map(),
    isTry: false,
    findings: noFindings(),
    value(expression) {
      return translateExpression(expression, this);
    },
    call(name, args) {
      return callFunction(name, args, this);
    },
    query(query) {
      return translateQuery(query, this);
    },
  };
  const relation = scope.query(statement.query);
  const unstored = columns.find(({ type }) => !type.name);
  if (unstored) refuse(`a result with a column of kind ${unstored.type.kind}`);
  if (relation.columns.length !== columns.length) refuse('this select list');
  return { steps, sql: select(relation, columns), isEmpty: relation.isEmpty ?? false };
}
