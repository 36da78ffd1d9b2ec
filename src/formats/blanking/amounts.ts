import { figureOf } from '../shared/table/figures.js';

const WELL_GROUPED = /^\D*(?:\d*|\d{1,3}(?:[\s.,'’]\d{2,3})*[\s.,'’]\d{3})(?:[.,]\d+)?\D*$|^[-+]?[\d.]+e[-+]\d+$/i;
/** Card and account numbers are longer. */
const TOO_LONG = /^\d{13,}$/;
const PHONE = /^\+[\d ]{9,}$/;
const ZERO_FIRST = /^0[\d ]{3,}$/;

/** `padsAmounts` says that the format fills an amount up with zeros. */
export function couldBeAmount(text: string, padsAmounts: boolean): boolean {
  if (!figureOf(text) || !WELL_GROUPED.test(text)) return false;
  if (padsAmounts && /^[-+]?0\d*$/.test(text)) return true;
  return !(TOO_LONG.test(text) || PHONE.test(text) || ZERO_FIRST.test(text));
}
