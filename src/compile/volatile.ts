import type { Node } from './nodes.js';
import { fillSlots, SELF, slot } from './slots.js';
import { codeOnly } from './sql-text.js';

// A node is skipped only when all that it reads is known to be unchanged. A test holds these lists against the
// engine's own catalogue of functions.

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'), 'i');

const CHANGING = anyOf(
  String.raw`\b(current_(date|time|timestamp|localtime|localtimestamp|catalog)|localtime|localtimestamp|tablesample|using\s+sample)\b`,
  String.raw`\b(now|today|ago|age|(get_)?current_\w+|transaction_timestamp|txid_current|random|setseed|uuid\w*|gen_random_uuid)"?\s*\(`,
  String.raw`\b(nextval|currval|setval|vector_type|\w+_external_resource\w*|getenv|getvariable|in_search_path|stats|sleep_ms|write_log|format_type|get_block_size)"?\s*\(`,
);

const OUTSIDE = anyOf(
  String.raw`\b(read_\w+|\w+_scan(_\w+)?|\w+_query|glob|query|query_table|sniff_csv|st_read\w*|json_execute_\w+|which_secret)"?\s*\(`,
  String.raw`\b(parquet|duckdb|pragma|pg|sqlite|iceberg|delta)_\w+"?\s*\(`,
  String.raw`\b(duckdb_\w+|sqlite_master|(information_schema|pg_catalog|test_failures|(from|join)\s+"?ledger)"?\.)`,
  String.raw`(?<!distinct\s+)\b(from|join)\s+'`,
);
const FILE_NAME = /['"][^'"\n]*\.(csv|tsv|parquet|json|jsonl|ndjson|xlsx|gz|zst|db|duckdb)['"]/i;
const OUTSIDE_STATEMENT = /(^|;)\s*(attach|import|call|execute|copy\s[^;]*\bfrom\s+')/i;

/** Whether SQL reads files, other databases or the engine's own state. */
export function readsOutside(sql: string): boolean {
  const code = codeOnly(sql);
  return OUTSIDE.test(code) || OUTSIDE_STATEMENT.test(code) || FILE_NAME.test(sql);
}

/** Whether SQL may give other rows for the same inputs: it reads the clock, random numbers or something outside. */
export function isVolatile(sql: string): boolean {
  return CHANGING.test(codeOnly(sql)) || readsOutside(sql);
}

export function writesFiles(hook: string): boolean {
  return /(^|;)\s*(export\s+database|copy\b[^;]*\bto\s*['"(])/i.test(codeOnly(hook));
}

export function writesSelf(hook: string): boolean {
  return new RegExp(String.raw`\b(update|into|delete\s+from|alter\s+table)\s+${slot(SELF)}`, 'i').test(hook);
}

const NAME = String.raw`(?:(?:"[^"]+"|\w+)\.)*("[^"]+"|\w+)`;
const MADE = new RegExp(
  String.raw`\b(?:create\s+(?:or\s+replace\s+)?(?:temp\w*\s+)?(?:table|view|macro|function)(?:\s+if\s+not\s+exists)?|insert\s+(?:or\s+\w+\s+)?into|merge\s+into|delete\s+from|update|attach\b[^;]*?\bas)\s+${NAME}`,
  'gi',
);

/** The tables, functions and databases that a hook makes or changes. */
function namesMadeBy(hook: string): string[] {
  const names = [
    ...Array.from(codeOnly(hook).matchAll(MADE), ([, name = '']) => name.replaceAll('"', '')),
    ...Array.from(hook.matchAll(/\battach\b[^';]*'(?:[^']*[/\\:])?([^'./\\]+)[^']*'/gi), ([, stem = '']) => stem),
  ];
  return names.map((name) => name.toLowerCase()).filter((name) => name !== 'set');
}

/** The tables, functions and databases that a query may name. A column of the same name must not count. */
function namesReadBy(sql: string): Set<string> {
  const code = codeOnly(sql).toLowerCase();
  const tables = code
    .slice(Math.max(0, code.search(/\bfrom\b/)))
    .matchAll(new RegExp(String.raw`(?:\b(?:from|join)\s|,)\s*${NAME}`, 'g'));
  const others = code.matchAll(/("[^"]+"|\b\w+)\s*[.(]/g);
  return new Set([...tables, ...others].map(([, name = '']) => name.replaceAll('"', '')));
}

/**
 * What a hook makes is no node, so nothing says when it changes. Whatever reads it always runs, except for a model
 * whose own hook makes it from inputs that are known.
 */
export function withHookReaders(nodes: readonly Node[]): readonly Node[] {
  const made = nodes.flatMap((node) =>
    (node.kind === 'model' ? [...node.preHooks, ...node.postHooks] : []).flatMap((hook) =>
      namesMadeBy(hook).map((name) => ({ name, knownTo: isVolatile(hook) ? undefined : node })),
    ),
  );
  if (made.length === 0) return nodes;
  return nodes.map((node) => {
    if (node.kind !== 'model' && node.kind !== 'test') return node;
    const texts =
      node.kind === 'model'
        ? [node.sql.text, node.incrementalSql?.text, ...node.preHooks, ...node.postHooks.filter(writesSelf)]
        : [node.sql.text];
    const read = new Set(texts.flatMap((text = '') => [...namesReadBy(fillSlots(text, () => '()').replace(MADE, ''))]));
    const known = new Set(made.filter(({ knownTo }) => knownTo === node).map(({ name }) => name));
    return made.some(({ name }) => read.has(name) && !known.has(name)) ? { ...node, volatile: true } : node;
  });
}
