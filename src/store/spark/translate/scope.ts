import type { DefinedFunctions } from './defined-functions.js';
import type { Expression, Query, Statement, Table } from './syntax.js';
import type { Field, Value } from './value.js';

/** A query in Spark SQL. */
export interface Relation {
  readonly sql: string;
  readonly columns: readonly Field[];
  /** It is known to have no rows. */
  readonly isEmpty?: boolean;
  /** It has columns that are costly to work out. */
  readonly isCostly?: boolean;
}

/** Something that can stand in a from clause. */
export interface Source extends Relation {
  /** What it calls its columns, if not by their names. */
  readonly stored?: readonly string[];
  /** It has these columns and no other, in this order. */
  readonly isExact?: boolean;
}

export interface Macro {
  readonly parameters: readonly string[];
  readonly body: Expression;
}

/** What one translation works with. */
export interface Translation {
  /** By name and number of parameters, as `parse.text/1`. */
  readonly macros: ReadonlyMap<string, Macro>;
  /** What each table in the statement, and in its views, stands for. */
  readonly inputs: ReadonlyMap<Table, Source | Statement>;
  /** Without it, each call of a `parse` function is written out. */
  readonly functions?: DefinedFunctions;
  /** A name that nothing else in the statement has. */
  unique(name: string): string;
  /** Makes a query readable by name. One that is `kept` is worked out once, beforehand. */
  define(name: string, relation: Relation, kept: boolean): Source;
}

export interface ScopeColumn {
  readonly name: string;
  readonly table: string;
  readonly value: Value;
  /** A `using` join has merged it into another, so only its qualified name finds it. */
  readonly isHidden?: boolean;
}

/** What the expressions of one select have turned out to hold so far. */
export interface Findings {
  aggregates: number;
  windows: number;
  columns: number;
  isCostly: boolean;
  readonly lateralViews: string[];
}

/** What names mean at one place in a query. */
export interface Scope {
  readonly translation: Translation;
  readonly materialized: ReadonlySet<string>;
  readonly ctes: ReadonlyMap<string, () => Source>;
  readonly columns: readonly ScopeColumn[];
  /** Parameters of macros and lambdas. */
  readonly variables: ReadonlyMap<string, Value>;
  readonly alias?: (name: string) => Value | undefined;
  readonly prefersAliases?: boolean;
  readonly outer?: Scope;
  /** Within `try`, what would fail gives NULL. */
  readonly isTry: boolean;
  readonly findings: Findings;
  /** These three let the parts of the translator call each other without a cycle of imports. */
  value(expression: Expression): Value;
  call(name: string, args: readonly Value[]): Value;
  query(query: Query): Relation;
}

export function noFindings(): Findings {
  return { aggregates: 0, windows: 0, columns: 0, isCostly: false, lateralViews: [] };
}

export function within(scope: Scope, changes: Partial<Scope>): Scope {
  return { ...scope, ...changes };
}

export function withVariables(scope: Scope, variables: readonly (readonly [string, Value])[]): Scope {
  const named = variables.map(([name, value]) => [name.toLowerCase(), value] as const);
  return within(scope, { variables: new Map([...scope.variables, ...named]) });
}
