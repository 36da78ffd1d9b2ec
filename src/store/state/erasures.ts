import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { insertRows } from './insert.js';

/** The last delivery of a feed that was searched for erased records on these terms. 0 when none was. */
export function checkedForErasures(session: Session, feed: string, terms: string): Promise<number> {
  return session.count(
    `select max(last_delivery) from ledger.erasure_checks where feed = ${literal(feed)} and terms = ${literal(terms)}`,
  );
}

export async function saveChecked(session: Session, feed: string, terms: string, last: number): Promise<void> {
  await session.transaction(async () => {
    await session.run(`delete from ledger.erasure_checks where feed = ${literal(feed)}`);
    await insertRows(session, 'ledger.erasure_checks', [[feed, terms, last]]);
  });
}

interface Finding {
  /** Those that bear on the feed. */
  readonly erasures: readonly number[];
  readonly values: readonly string[];
  /** Tables and logs may hold the values, so an erasure that was finished is no longer. */
  readonly hasCopies: boolean;
}

/**
 * Keeps the values that are about to leave raw for as long as other copies may have them. Gives them with those that
 * an unfinished erasure has noted before.
 */
export async function noteErasedValues(session: Session, { erasures, values, hasCopies }: Finding): Promise<string[]> {
  const finished = await finishedErasures(session);
  const noted = await erasedValues(session);
  const fresh = [...new Set(values)].filter((value) => !noted.includes(value));
  if (hasCopies || erasures.some((id) => !finished.has(id))) {
    await session.transaction(async () => {
      await session.run(`delete from ledger.erasures where decision_id in (${erasures})`);
      if (hasCopies) await session.run('delete from ledger.erasure_steps');
      await addErasedValues(session, fresh);
    });
  }
  return [...noted, ...fresh];
}

export async function finishedErasures(session: Session): Promise<Set<number>> {
  const rows = await session.rows<{ decision_id: number }>('select decision_id from ledger.erasures');
  return new Set(rows.map(({ decision_id }) => decision_id));
}

/** The personal values that unfinished erasures have taken out of raw. */
export async function erasedValues(session: Session): Promise<string[]> {
  return (await session.rows<{ value: string }>('select value from ledger.erased_values')).map(({ value }) => value);
}

export function addErasedValues(session: Session, values: readonly string[]): Promise<void> {
  return insertRows(
    session,
    'ledger.erased_values',
    values.map((value) => [value]),
  );
}

export async function forgetErasedValues(session: Session): Promise<void> {
  await session.run('delete from ledger.erased_values');
}

/** What has been done for exactly these erasures. One more starts every step again. */
export async function erasureSteps(session: Session, erasures: readonly number[]): Promise<Set<string>> {
  const rows = await session.rows<{ step: string }>(`from ledger.erasure_steps where erasures = '${erasures}'`);
  return new Set(rows.map(({ step }) => step));
}

export function saveErasureStep(session: Session, erasures: readonly number[], step: string): Promise<void> {
  return insertRows(session, 'ledger.erasure_steps', [[erasures.join(), step]]);
}

export async function finishErasures(session: Session, erasures: readonly number[]): Promise<void> {
  await session.run('delete from ledger.erasure_steps');
  await insertRows(
    session,
    'ledger.erasures',
    erasures.map((id) => [id, new Date()]),
  );
}
