const COMMENT = String.raw`--[^\n]*|/\*[\s\S]*?\*/`;
const STRING = String.raw`'(?:[^']|'')*'|\$\$[\s\S]*?\$\$`;
const TOKEN = new RegExp(`"(?:[^"]|"")*"|(${COMMENT})|(${STRING})`, 'g');

/** The same SQL at the same offsets, with comments and the insides of strings blanked, so that it can be searched. */
export function codeOnly(sql: string): string {
  return sql.replace(TOKEN, (token, comment?: string, text?: string) => {
    if (comment !== undefined) return blank(comment);
    return text === undefined ? token : `'${blank(text.slice(1, -1))}'`;
  });
}

function blank(text: string): string {
  return text.replace(/[^\n]/g, ' ');
}

/** A query must be able to stand inside brackets. */
export function withoutFinalSemicolon(sql: string): string {
  if (!sql.includes(';')) return sql.trimEnd();
  const end = codeOnly(sql).trimEnd().length - 1;
  return (sql[end] === ';' ? sql.slice(0, end) + sql.slice(end + 1) : sql).trimEnd();
}

/** The names that SQL mentions, unquoted, in the order written. */
export function wordsIn(sql: string): string[] {
  const words = codeOnly(sql).matchAll(/"((?:[^"]|"")+)"|[\p{L}_][\p{L}\p{M}\p{N}_]*/gu);
  return [...new Set(Array.from(words, ([word, quoted]) => quoted?.replaceAll('""', '"') ?? word))];
}

/** The `schema.name` pairs that SQL spells out, in lower case. */
export function qualifiedNamesIn(sql: string): string[] {
  const names = codeOnly(sql).matchAll(/(?<![\w."])"?(\w+)"?\."?(\w+)/g);
  return Array.from(names, ([, schema, name]) => `${schema}.${name}`.toLowerCase());
}

/** Whether SQL names a file by a path that holds only from the project's folder. */
export function readsRelativePath(sql: string): boolean {
  return /(\b(read_\w+|\w+_scan|glob)\s*\(\s*\[?|\b(from|join))\s*'(?!\/|\w+:)[^']*[./][^']*'/i.test(sql);
}

/** Handlebars indents the blank lines of a macro too. Those inside a string or a comment stay as they are. */
export function withoutBlankLineIndents(sql: string): string {
  return sql.replace(new RegExp(`${TOKEN.source}|^ +$`, 'gm'), (token) => (token.trim() === '' ? '' : token));
}

export function indent(sql: string, spaces = 4): string {
  // A line inside a string literal must keep its exact text.
  const code = codeOnly(sql);
  let inString = false;
  return sql.replace(/^|[\n']/g, (mark, offset: number) => {
    if (mark === "'" && code[offset] === "'") inString = !inString;
    return mark === "'" || inString || sql[offset + mark.length] === '\n' ? mark : mark + ' '.repeat(spaces);
  });
}

/** SQL from a contract, made safe to embed: it may end in a comment. */
export function embedded(sql: string): string {
  const trimmed = withoutFinalSemicolon(sql.trim());
  return trimmed.includes('--') ? `${trimmed}\n` : trimmed;
}
