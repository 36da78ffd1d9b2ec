import type { Column } from '../core/session.js';
import type { Feed } from '../project/feeds.js';
import type { Matching } from '../project/matching-schema.js';
import type { ColumnProperties, Constraint, ContractUnitTest } from '../project/properties-schema.js';
import type { Decision } from '../store/decisions/decision.js';
import type { ModelConfig, SeedConfig, TestConfig } from './config.js';
import type { Graph } from './graph.js';

/** SQL with slots for the relations that it reads. */
export interface CompiledSql {
  readonly text: string;
  /** For each line of `text`, the line of the node's file that it came from. */
  readonly sourceLines?: readonly number[];
}

interface BaseNode {
  /** `schema.name`. */
  readonly name: string;
  /** The file that defines it. */
  readonly file: string;
  /** Schema, folders and name, as selectors see them. */
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
  readonly dependsOn: readonly string[];
  /** Changes with anything that can change its rows, but for its inputs. */
  readonly checksum: string;
  /** Reads the clock, random numbers or something outside the graph, so it runs every time. */
  readonly volatile?: boolean;
  /** The names of the exposures that read it. */
  readonly exposures?: readonly string[];
  readonly description?: string;
  readonly documentedColumns?: readonly ColumnProperties[];
}

export interface BronzeNode extends BaseNode {
  readonly kind: 'bronze';
  readonly feed: Feed;
  readonly sql: CompiledSql;
  readonly requiredColumns: readonly string[];
  readonly knownColumns: readonly string[];
  /** What fills the slot of its records in SQL for a shell. */
  rawRecordsSql(): string;
}

/** A typed column whose number or date format is detected for each file. */
export interface FormattedColumn {
  readonly name: string;
  readonly sourceColumn: string;
  /** The column of the `trimmed` step that holds its text. */
  readonly textColumn: string;
  readonly kind: 'number' | 'date';
  /** The decimal separator or date order that the feed declares. */
  readonly declared?: string;
}

/** A column that needs no `parse` function in files where all its values are written plainly. */
export interface PlainCheck {
  readonly name: string;
  /** A condition on its untrimmed text. */
  readonly isPlain: string;
}

/** The branches of standard's template that depend on the deliveries at hand, and on what was decided about them. */
export interface Branches {
  /** The columns whose values are all written plainly. */
  readonly plain?: readonly string[];
  /** The delivered columns that have a corrected cell. */
  readonly corrected?: readonly string[];
  /** The keys whose personal values were erased. */
  readonly erased?: readonly (readonly string[])[];
  /** Reads the rows that transform.sql drops too: without its `where`, or without it altogether if it reshapes. */
  readonly isUnfiltered?: boolean;
}

export interface StandardNode extends BaseNode {
  readonly kind: 'standard';
  readonly feed: Feed;
  readonly bronze: string;
  readonly sql: CompiledSql;
  /** Gives `sql`, or only its opening CTEs, with some branches taken. */
  render(macro: 'standard' | 'standard_steps', branches: Branches): string;
  /** A from-item for the bronze rows that it starts from, with their corrections. */
  recordsSql(branches: Branches): string;
  /** `sql`, with the branches for what has been decided. */
  decidedSql(decisions: readonly Decision[]): string;
  /** The step that has the source columns as they were delivered or transformed. */
  readonly untrimmedStep: string;
  /** A bad row can take others with it, so `sql` reads the slot of the last reject step. */
  readonly rejectsFirst: boolean;
  /** The steps that find the rejected rows, in order. Each has a slot, so that a run works it out once. */
  readonly rejectSteps: readonly string[];
  /** Its transform, rules or expressions look across rows, so it sees one delivery at a time. */
  readonly looksAcrossRows: boolean;
  readonly columns: readonly Column[];
  readonly formatted: readonly FormattedColumn[];
  readonly plainChecks: readonly PlainCheck[];
  /** A `reshaping` transform may join, group or multiply rows. */
  readonly transform?: { readonly sql: CompiledSql; readonly reshaping: boolean };
}

export interface SilverNode extends BaseNode {
  readonly kind: 'silver';
  readonly part: 'header' | 'line' | 'history';
  /** The header's name. The tables of one document are built and published together. */
  readonly document: string;
  readonly feeds: readonly Feed[];
  /** With the entity, what a new delivery replaces as a whole: a document, or outside mode latest a delivery. */
  readonly key: readonly string[];
  readonly sql: CompiledSql;
  /** For a header that looks up names. `reference` is a node's name. */
  readonly matching?: { readonly settings: Matching; readonly reference: string };
  /** What its template was rendered with. */
  readonly template: object;
}

export interface ModelNode extends BaseNode {
  readonly kind: 'model';
  readonly config: ModelConfig;
  readonly sql: CompiledSql;
  /** The model with `is_incremental` true. */
  readonly incrementalSql?: CompiledSql;
  /** The tables that it reads through `{{changes}}`. */
  readonly follows: readonly string[];
  readonly preHooks: readonly string[];
  readonly postHooks: readonly string[];
  readonly constraints: readonly Constraint[];
}

export interface SeedNode extends BaseNode {
  readonly kind: 'seed';
  readonly config: SeedConfig;
}

export interface SourceNode extends BaseNode {
  readonly kind: 'source';
  /** What stands in a from clause for it. */
  readonly sql: CompiledSql;
  /** An absolute glob, for a source of files. */
  readonly path?: string;
  readonly freshness?: {
    readonly loadedAt?: string;
    readonly filter?: string;
    readonly warnAfterMs?: number;
    readonly errorAfterMs?: number;
  };
}

export interface DataTestNode extends BaseNode {
  readonly kind: 'test';
  /** The name of the generic test. A singular test has none. */
  readonly generic?: string;
  /** What is not published when it fails. */
  readonly subjects: readonly string[];
  readonly config: TestConfig;
  readonly sql: CompiledSql;
}

/** Rows as text, or a query that gives them. */
export type FixtureRows =
  | { readonly rows: readonly Readonly<Record<string, string | null>>[] }
  | { readonly csv: string }
  | { readonly sql: string };

export interface UnitTestNode extends BaseNode {
  readonly kind: 'unit_test';
  readonly subjects: readonly [model: string];
  /** The model's SQL, rendered with the test's overrides. */
  readonly sql: CompiledSql;
  readonly given: ReadonlyMap<string, FixtureRows>;
  readonly expected: FixtureRows;
}

export interface ContractTestNode extends BaseNode {
  readonly kind: 'contract_test';
  readonly subjects: readonly [standard: string];
  readonly feed: Feed;
  readonly deliveries: ContractUnitTest['given'];
  /** By table name. */
  readonly expected: ReadonlyMap<string, FixtureRows>;
}

export type TableNode = BronzeNode | StandardNode | SilverNode | ModelNode | SeedNode;
export type TestNode = DataTestNode | UnitTestNode | ContractTestNode;
export type Node = TableNode | SourceNode | TestNode;
export type NodeGraph = Graph<Node>;

export const RESOURCE_TYPES = ['model', 'seed', 'snapshot', 'source', 'test', 'unit_test'] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

export function resourceType(node: Node): ResourceType {
  if (node.kind === 'model') return node.config.materialized === 'snapshot' ? 'snapshot' : 'model';
  if (node.kind === 'contract_test') return 'unit_test';
  return node.kind === 'bronze' || node.kind === 'standard' || node.kind === 'silver' ? 'model' : node.kind;
}

export function materialization(node: Node): string {
  if (node.kind === 'model') return node.config.materialized;
  return resourceType(node) === 'model' ? 'incremental' : resourceType(node);
}

export function isTest(node: Node): node is TestNode {
  return node.kind === 'test' || node.kind === 'unit_test' || node.kind === 'contract_test';
}

export function isEphemeral(node: Node): node is ModelNode & { config: { materialized: 'ephemeral' } } {
  return node.kind === 'model' && node.config.materialized === 'ephemeral';
}

/** Whether a run builds a table or view for it. */
export function isBuilt(node: Node): node is TableNode {
  return !isTest(node) && node.kind !== 'source' && !isEphemeral(node);
}
