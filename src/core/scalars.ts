import { z } from 'zod';

/** An object that refuses unknown keys. The message carries the known ones, for a suggestion. */
export function strict<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined),
  });
}

/** Text, however YAML typed it: an unquoted 15 or true is still the text that was written. */
export const text = z.union([z.string(), z.number(), z.boolean()], 'expected text').transform(String);

export const filledText = text.pipe(z.string().min(1, 'must not be empty'));

export const flag = z.union(
  [z.boolean(), z.stringbool({ truthy: ['true', 'yes', 'on'], falsy: ['false', 'no', 'off'] })],
  'expected true or false',
);

export const count = z
  .union([z.int().min(0), z.string().regex(/^\d+$/, 'expected a whole number')], 'expected a whole number')
  .transform(Number);

export const positiveCount = count.pipe(z.number().min(1, 'must be 1 or more'));

/** A YAML list, or one comma-separated string. */
export const list = z
  .union([z.array(filledText), text], 'expected a list')
  .transform((value) => (Array.isArray(value) ? value : splitList(value)));

export function splitList(value: string): string[] {
  return value
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

const MILLISECONDS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)$/;
const DURATION_HINT = 'expected a duration such as 30s, 15m, 12h or 7d';

/** A duration such as `30s` or `7d`, in milliseconds. */
export const duration = z
  .string(DURATION_HINT)
  .regex(DURATION, DURATION_HINT)
  .transform((value) => {
    const [, amount, unit = 'ms'] = DURATION.exec(value) ?? [];
    return Number(amount) * (MILLISECONDS[unit] ?? 1);
  });

export const regex = z.string().check((context) => {
  try {
    new RegExp(context.value);
  } catch (error) {
    context.issues.push({ code: 'custom', input: context.value, message: (error as Error).message });
  }
});
