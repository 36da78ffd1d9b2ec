import { expect } from 'vitest';

export const BY_DATE = { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' } };
export const CURRENT = 'select external_id, amount from silver.billing_invoice order by all';

/** A file that was last modified on this day of January 2024, before any that `deliver` writes. */
export function deliverOld(p, name: string, content: string, day: number) {
  return p.deliver(name, content, Date.UTC(2024, 0, day) / 1000);
}

/** The same rows must come from a rebuild. */
export async function expectAlways(p, sql: string, expected: string[]) {
  expect(await p.rows(sql)).toEqual(expected);
  await p.run({ command: 'models', fullRefresh: true });
  expect(await p.rows(sql)).toEqual(expected);
}
