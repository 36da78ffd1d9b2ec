import type { Node } from './nodes.js';
import { fillSlots } from './slots.js';
import { codeOnly, wordsIn } from './sql-text.js';

// A node is skipped only when all that it reads is known to be unchanged. A test holds these lists against the
// engine's own catalogue of functions.

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'), 'i');

const CHANGING = anyOf(
  String.raw`\b(current_(date|time|timestamp|localtime|localtimestamp|catalog)|localtime|localtimestamp|tablesample|using\s+sample)\b`,
  String.raw`\b(now|today|ago|age|(get_)?current_\w+|transaction_timestamp|txid_current|random|setseed|uuid\w*|gen_random_uuid)"?\s*\(`,
  String.raw`\b(nextval|currval|getenv|getvariable|in_search_path|stats|sleep_ms|write_log|format_type|get_block_size)"?\s*\(`,
);

const OUTSIDE = anyOf(
  String.raw`\b(read_\w+|\w+_scan(_\w+)?|\w+_query|glob|query|query_table|sniff_csv|st_read\w*|json_execute_\w+|which_secret)"?\s*\(`,
  String.raw`\b(parquet|duckdb|pragma|pg|sqlite|iceberg|delta)_\w+"?\s*\(`,
  String.raw`\b(duckdb_\w+|sqlite_master|(information_schema|pg_catalog|ledger|test_failures)"?\.)`,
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

const NAME = String.raw`(?:(?:"[^"]+"|\w+)\.)*("[^"]+"|\w+)`;
const MADE = new RegExp(
  String.raw`\b(?:create\s+(?:or\s+replace\s+)?(?:temp\w*\s+)?(?:table|view|macro|function)(?:\s+if\s+not\s+exists)?|insert\s+(?:or\s+\w+\s+)?into|merge\s+into|delete\s+from|update|attach\b[^;]*?\bas)\s+${NAME}`,
  'gi',
);

/** The tables, functions and databases that hooks make or change. */
function namesMadeBy(hooks: readonly string[]): string[] {
  return hooks
    .flatMap((hook) => [
      ...Array.from(codeOnly(hook).matchAll(MADE), ([, name = '']) => name.replaceAll('"', '')),
      ...Array.from(hook.matchAll(/\battach\b[^';]*'(?:[^']*[/\\:])?([^'./\\]+)[^']*'/gi), ([, stem = '']) => stem),
    ])
    .map((name) => name.toLowerCase())
    .filter((name) => name !== 'set');
}

/** What another model's hook makes is no node, so nothing says when it changes. Whatever names it always runs. */
export function withHookReaders(nodes: readonly Node[]): readonly Node[] {
  const made = nodes.flatMap((node) =>
    node.kind === 'model' ? namesMadeBy([...node.preHooks, ...node.postHooks]).map((name) => ({ name, by: node })) : [],
  );
  if (made.length === 0) return nodes;
  return nodes.map((node) => {
    if (node.kind !== 'model' && node.kind !== 'test') return node;
    const texts =
      node.kind === 'model' ? [node.sql.text, node.incrementalSql?.text, ...node.preHooks] : [node.sql.text];
    const words = new Set(wordsIn(fillSlots(texts.join('\n'), () => '').toLowerCase()));
    const own = new Set(made.filter(({ by }) => by === node).map(({ name }) => name));
    return made.some(({ name }) => words.has(name) && !own.has(name)) ? { ...node, volatile: true } : node;
  });
}
