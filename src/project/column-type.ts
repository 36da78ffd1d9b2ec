import { z } from 'zod';
import { didYouMean } from '../core/suggest.js';

export type TypeKind = 'string' | 'integer' | 'bigint' | 'decimal' | 'double' | 'boolean' | 'date' | 'timestamp';

export interface ColumnType {
  readonly kind: TypeKind;
  /** As a contract spells it, such as `decimal(18,2)`. */
  readonly name: string;
  /** Digits after the decimal mark, for the exact number types. */
  readonly scale?: number;
}

const PLAIN_KINDS = ['string', 'integer', 'bigint', 'double', 'boolean', 'date', 'timestamp'] as const;
const MAX_PRECISION = 38;

export function parseColumnType(written: string): ColumnType | undefined {
  const name = written.toLowerCase().replaceAll(' ', '');
  const kind = PLAIN_KINDS.find((plain) => plain === name);
  if (kind) return { kind, name, scale: kind === 'integer' || kind === 'bigint' ? 0 : undefined };
  const [, precision, scale] = /^decimal\((\d+),(\d+)\)$/.exec(name)?.map(Number) ?? [];
  if (!precision || scale === undefined || precision > MAX_PRECISION || scale > precision) return undefined;
  return { kind: 'decimal', name, scale };
}

export const columnType = z
  .string()
  .describe('string, integer, bigint, decimal(p,s), double, boolean, date or timestamp')
  .transform((written, context): ColumnType => {
    const type = parseColumnType(written);
    if (type) return type;
    const hint = /^(decimal|numeric|money)/i.test(written)
      ? `; write decimal(p,s) with p up to ${MAX_PRECISION}, such as "decimal(18,2)", in quotes inside { }`
      : didYouMean(written, [...PLAIN_KINDS, 'decimal(18,2)']);
    context.issues.push({ code: 'custom', input: written, message: `unknown type "${written}"${hint}` });
    return z.NEVER;
  });

export function isNumber({ kind }: ColumnType): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'decimal' || kind === 'double';
}

export function isTemporal({ kind }: ColumnType): boolean {
  return kind === 'date' || kind === 'timestamp';
}
