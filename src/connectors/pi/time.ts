/**
 * A UTC time with all seven fraction digits, so that two compare as text. PI counts in ticks of 100 ns and drops
 * trailing zeros, and a Date would lose the last four digits.
 */
export type Instant = string;

export const DAY_MS = 86_400_000;

const UTC_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,7})?Z$/;

export function parseInstant(text: unknown): Instant {
  if (typeof text !== 'string' || !UTC_TIME.test(text)) throw new Error(`${JSON.stringify(text)} is not a UTC time`);
  return `${text.slice(0, 19)}.${text.slice(20, -1).padEnd(7, '0')}Z`;
}

/** No archive is older than 1970. */
export function instantAt(ms: number): Instant {
  return parseInstant(new Date(Math.max(ms, 0)).toISOString());
}

export function before(instant: Instant, ms: number): Instant {
  return instantAt(Date.parse(instant) - ms);
}

export function earlier(a: Instant, b: Instant): Instant {
  return a < b ? a : b;
}

/** A frame that has not ended is given the last day that the server can count to. */
export function isEndOfTime(text: string): boolean {
  return text.startsWith('9999-');
}
