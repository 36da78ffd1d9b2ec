import Handlebars from 'handlebars';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import type { SqlFile } from '../../project/feeds.js';

const JINJA_BLOCK = /\{%-?\s*(if|for|set|macro|snapshot|test|do|call)\b|\{#\s/;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/\{\{-?\s*config\s*\(/, 'write {{config materialized="table"}}, with no brackets or commas'],
  [/\{\{-?\s*(ref|source|var|env_var)\s*\(/, 'write {{ref "name"}} or {{source "a" "b"}}, with no brackets or commas'],
  [/\{\{-?\s*[\w.]+\(/, 'call a macro as {{> name argument="value"}}'],
  [/\}\}\}/, 'put a space between a placeholder and the } that closes a struct: {{name}} }'],
];

/** Parses a template. Mistakes that come from knowing Jinja get told how to write it here. */
export function parseTemplate({ file, text }: SqlFile): hbs.AST.Program {
  const lines = text.split('\n');
  const jinjaLine = lines.findIndex((line) => JINJA_BLOCK.test(line.replace(/--.*|'[^']*'/g, '')));
  if (jinjaLine >= 0) {
    const message =
      'this is Jinja, and templates here are Handlebars: {{#if is_incremental}} … {{/if}}, ' +
      '{{#each (list "a" "b") as |item|}} … {{/each}}, {{!-- comment --}}';
    throw new ConfigError([{ at: { file, line: jinjaLine + 1 }, message }]);
  }
  try {
    return Handlebars.parse(text, { srcName: file });
  } catch (error) {
    const original = messageOf(error);
    const line = (error as { lineNumber?: number }).lineNumber ?? Number(/on line (\d+)/.exec(original)?.[1] ?? 1);
    const hint = HINTS.find(([pattern]) => pattern.test(lines[line - 1] ?? ''))?.[1];
    const cause = /got 'EOF'/.test(original)
      ? 'a {{#block}} or {{ is never closed'
      : original.replace(/ - \d+:\d+$/, '');
    throw new ConfigError([{ at: { file, line }, message: `template error: ${hint ?? cause}` }]);
  }
}
