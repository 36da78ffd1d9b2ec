import { ConfigError } from '../../core/diagnostics.js';

/** One term of a selector, such as `2+tag:daily+`. */
export interface Criterion {
  readonly written: string;
  readonly method: string;
  readonly value: string;
  /** How many steps up and down the graph to follow. */
  readonly up: number;
  readonly down: number;
  /** `@`: the descendants, and all that they need. */
  readonly withNeeds: boolean;
}

/** Spaces unite, commas intersect. */
export type Selector = readonly (readonly Criterion[])[];

export function parseSelector(words: readonly string[]): Selector {
  return words
    .flatMap((word) => word.split(/\s+/))
    .filter(Boolean)
    .map((word) => word.split(',').map(parseCriterion));
}

function parseCriterion(written: string): Criterion {
  const [head = '', at, upDepth] = /^(@)?(?:(\d*)\+)?/.exec(written) ?? [];
  const rest = written.slice(head.length);
  const [tail = '', downDepth] = /\+(\d*)$/.exec(rest) ?? [];
  const body = rest.slice(0, rest.length - tail.length);
  const [, method, value = body] = /^([A-Za-z_][\w.]+):(.*)$/s.exec(body) ?? [];
  if (value === '' || /^[+@]|\+$/.test(value)) {
    throw new ConfigError(`"${written}" is not a selector; write it like orders, +orders, silver+ or tag:daily,gold`);
  }
  if (at && (upDepth !== undefined || downDepth !== undefined))
    throw new ConfigError(`"${written}": @ cannot be combined with +`);
  return {
    written,
    method: method ?? impliedMethod(value),
    value,
    up: depth(upDepth),
    down: depth(downDepth),
    withNeeds: at !== undefined,
  };
}

function depth(written: string | undefined): number {
  if (written === undefined) return 0;
  return written === '' ? Infinity : Number(written);
}

function impliedMethod(value: string): string {
  if (/[/\\]/.test(value)) return 'path';
  return /\.(sql|csv|ya?ml)$/i.test(value) ? 'file' : 'fqn';
}
