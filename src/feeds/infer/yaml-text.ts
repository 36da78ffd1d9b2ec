import { stringify } from 'yaml';

/** A value as YAML, on one line and safe inside braces. */
export function scalar(value: string): string {
  const isPlain = /^\p{L}[\p{L}\p{N}_./-]*$/u.test(value) && stringify(value, { version: '1.1' }) === `${value}\n`;
  return isPlain ? value : JSON.stringify(value);
}

/** The lines of a nested mapping. What is undefined or empty is left out. */
export function block(values: object, indent = ''): string[] {
  return Object.entries(values).flatMap(([key, value]: [string, unknown]) => {
    if (value === undefined) return [];
    if (Array.isArray(value) && typeof value[0] === 'object')
      return [`${indent}${key}:`, ...value.map((item) => `${indent}  - { ${block(item).join(', ')} }`)];
    if (typeof value === 'number' || typeof value === 'boolean') return [`${indent}${key}: ${value}`];
    if (Array.isArray(value)) return value.length === 0 ? [] : [`${indent}${key}: [${value.map(scalar).join(', ')}]`];
    if (typeof value !== 'object' || value === null) return [`${indent}${key}: ${scalar(String(value))}`];
    const inner = block(value, `${indent}  `);
    return inner.length === 0 ? [] : [`${indent}${key}:`, ...inner];
  });
}

export function todo(question: string): string {
  return `# TODO: ${question.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}.`;
}
