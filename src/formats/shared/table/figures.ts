const LONGEST_FIGURE = 40;
const PLAIN = /^-?\d+(?:\.\d+)?(?:[eE][-+]\d\d?)?$/;
/** As `parse.currency`. Any three letters would make a number of INV-7. */
const CURRENCY = String.raw`(?:[A-Z]{0,3}\p{Sc}|[円元원]|(?:[KkFf][Rr]|[Ff]t|zł|[Kk]č|lei)\.?|EUR|USD|GBP|SEK|NOK|DKK|ISK|CHF|PLN|CZK|HUF|RON|BGN|TRY|CAD|AUD|NZD|JPY|CNY|HKD|SGD|INR|BRL|MXN|ZAR)`;
const DRESSED = new RegExp(
  String.raw`^[\s(+\-−–]*(?:${CURRENCY}[\s(\-−–]*)?(\d[\d\s.,'’]*|[.,]\d+)[)\-]*\s*${CURRENCY}?[)\-]?$`,
  'u',
);
const DOTTED_DATE = /^\d{1,4}\. ?\d{1,2}\. ?\d{1,4}\.?\s*$/;

/** A number's value if the decimal mark is a point, and if it is a comma. */
export type Figure = readonly [point: number, comma: number];

/** Only ever used to tell records from other rows: no value that is loaded passes through here. */
export function figureOf(cell: string): Figure | undefined {
  if (PLAIN.test(cell)) return [Number(cell), Number(cell.at(-4) === '.' ? cell.replace('.', '') : cell)];
  const text = cell.trim();
  const digits = text.length > LONGEST_FIGURE ? undefined : DRESSED.exec(text)?.[1];
  if (digits === undefined || DOTTED_DATE.test(digits)) return undefined;
  // 100,- is a whole amount.
  const sign = /[-−–(]/.test(text.replace(/[.,]-+/, '')) ? -1 : 1;
  const point = Number(digits.replace(/[^\d.]/g, ''));
  const comma = Number(digits.replace(/[^\d,]/g, '').replace(',', '.'));
  return [sign * point || 0, sign * comma || 0];
}

export function hasDecimals(cell: string): boolean {
  return /[.,]\d{1,2}\D*$/.test(cell) && figureOf(cell) !== undefined;
}
