import { ConfigError, type Position } from '../core/diagnostics.js';
import { splitName } from '../core/sql.js';
import { closest, didYouMean } from '../core/suggest.js';
import { OPS_TABLES } from '../store/state/ops-tables.js';
import { slot } from './slots.js';

const RESERVED_SCHEMAS = new Set(
  'ops parse test unit_test source test_failures ledger warehouse memory system temp information_schema pg_catalog'.split(
    ' ',
  ),
);

export function sourceName(source: string, table: string): string {
  return `source.${source}.${table}`;
}

/** Everything that SQL may refer to. All names are declared before any template is rendered. */
export class Names {
  /** By name in lower case, as DuckDB compares them. */
  readonly #declared = new Map<string, { readonly name: string; readonly file: string }>();
  readonly #byBareName = new Map<string, string[]>();
  readonly #sources = new Set<string>();
  readonly #feedsOf = new Map<string, readonly string[]>();

  constructor() {
    for (const name of OPS_TABLES) this.#declared.set(name, { name, file: '' });
  }

  declare(name: string, file: string): void {
    const [schema, bare] = splitName(name.toLowerCase());
    const twin = this.#declared.get(name.toLowerCase());
    if (RESERVED_SCHEMAS.has(schema)) fail({ file }, `the schema "${schema}" is reserved; use another folder`);
    if (twin) fail({ file }, `${name} is already defined by ${twin.file}`);
    this.#declared.set(name.toLowerCase(), { name, file });
    this.#byBareName.set(bare, [...(this.#byBareName.get(bare) ?? []), name]);
  }

  declareSource(name: string, at: Position): void {
    if (this.#sources.has(name)) fail(at, `${name} is declared twice`);
    this.#sources.add(name);
  }

  declareDocument(name: string, standardTables: readonly string[]): void {
    this.#feedsOf.set(name, standardTables);
  }

  /** A `schema.name` in the case that it was declared in, if it was. */
  find(qualified: string): string | undefined {
    return this.#declared.get(qualified.toLowerCase())?.name;
  }

  /** The `schema.name` for a full name, or for a bare one that is unique. */
  resolve(written: string, at: Position): string {
    const full = this.find(written);
    const [only, ...others] = full ? [full] : (this.#byBareName.get(written.toLowerCase()) ?? []);
    if (others.length > 0) fail(at, `"${written}" could be ${[only, ...others].join(' or ')}; write the schema too`);
    if (only) return only;
    const guess = closest(written, written.includes('.') ? this.#declared.keys() : this.#byBareName.keys());
    return fail(at, `no model or seed is named "${written}"${guess ? `; did you mean "${guess}"?` : ''}`);
  }

  ref(written: string, at: Position): string {
    return slot(this.resolve(written, at));
  }

  source(source: string, table: string, at: Position): string {
    const name = sourceName(source, table);
    if (this.#sources.has(name)) return slot(name);
    const known = [...this.#sources].map((full) => splitName(full)[1]);
    return fail(
      at,
      `no source "${source}.${table}" is declared in YAML under models/${didYouMean(`${source}.${table}`, known)}`,
    );
  }

  /** Every version that any feed of a document delivered, as a subquery. */
  versions(document: string, at: Position): string {
    const feeds = this.#feedsOf.get(this.resolve(document, at));
    if (!feeds) fail(at, `"${document}" is no document${didYouMean(document, this.#feedsOf.keys())}`);
    return `(${feeds.map((name) => `select * from ${slot(name)}`).join(' union all by name ')})`;
  }

  /** Reads dbt's YAML forms `ref('name')` and `source('a', 'b')`. Gives undefined for anything else. */
  resolveCall(written: string, at: Position): string | undefined {
    const [, helper, first = '', second] =
      /^\s*(ref|source)\s*\(\s*['"]([^'"]+)['"]\s*(?:,\s*['"]([^'"]+)['"]\s*)?\)\s*$/.exec(written) ?? [];
    if (helper === 'ref') return this.resolve(second ?? first, at);
    if (helper === undefined) return undefined;
    this.source(first, second ?? '', at);
    return sourceName(first, second ?? '');
  }
}

function fail(at: Position, message: string): never {
  throw new ConfigError([{ at, message }]);
}
