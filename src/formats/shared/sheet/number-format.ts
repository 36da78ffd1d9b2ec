/** What a cell's format says that its number is. */
export type NumberFormat =
  { readonly kind: 'number' | 'date' | 'time' | 'duration' } | { readonly kind: 'padded'; readonly pattern: string };

const DAY = 86_400_000;
const DAY_ZERO_1900 = Date.UTC(1899, 11, 30);
const DAY_ZERO_1904 = Date.UTC(1904, 0, 1);
const YEAR_10000 = Date.UTC(10_000, 0, 1);
/** The 1900 system has a 29 February 1900, which never was. */
const PHANTOM_DAY = 60;
const SPREADSHEET_DIGITS = 15;

const BUILT_IN: readonly (readonly [first: number, last: number, kind: 'date' | 'time' | 'duration'])[] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'date'],
  [27, 36, 'date'],
  [45, 45, 'time'],
  [46, 46, 'duration'],
  [47, 47, 'time'],
  [50, 58, 'date'],
];

export function numberFormat(id: number, code?: string): NumberFormat {
  if (code === undefined) return { kind: BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number' };
  const withoutText = code.replace(/"[^"]*"|[\\_*].|General/gi, '');
  if (/\[(h+|m+|s+)\]/i.test(withoutText)) return { kind: 'duration' };
  const symbols = withoutText.replace(/\[[^\]]*\]/g, '');
  if (/[yd]/i.test(symbols)) return { kind: 'date' };
  if (/[hs]/i.test(symbols)) return { kind: 'time' };
  if (/m/i.test(symbols)) return { kind: 'date' };
  const pattern = code.replace(/;@$|["\\]/g, '');
  return /^0[0 -]*0$/.test(pattern) ? { kind: 'padded', pattern } : { kind: 'number' };
}

/** An id as the sheet shows it, such as 00042 or 012-345. */
export function paddedText(digits: string, pattern: string): string {
  const places = pattern.replace(/[^0]/g, '').length;
  const padded = [...digits.padStart(places, '0')];
  const surplus = padded.splice(0, padded.length - places).join('');
  return surplus + pattern.replace(/0/g, () => padded.shift() ?? '');
}

/** A day count as ISO text, to the millisecond. Undefined when it is no date. */
export function dateText(days: number, kind: 'date' | 'time' | 'duration', from1904: boolean): string | undefined {
  if (!(days >= 0)) return undefined;
  const elapsed = Math.round(days * DAY);
  const zero = from1904 ? DAY_ZERO_1904 : DAY_ZERO_1900 + (days < PHANTOM_DAY ? DAY : 0);
  if (zero + elapsed >= YEAR_10000) return undefined;
  const [date, time = ''] = new Date(zero + elapsed)
    .toISOString()
    .replace(/(\.000)?Z/, '')
    .split('T');
  if (kind === 'duration') return String(Math.floor(elapsed / (DAY / 24))).padStart(2, '0') + time.slice(2);
  if (days < 1 && (kind === 'time' || !from1904)) return time;
  const day = !from1904 && Math.floor(days) === PHANTOM_DAY ? '1900-02-29' : date;
  return elapsed % DAY === 0 ? day : `${day} ${time}`;
}

/** The number that was typed or shown, without the noise of binary floats: 0.30000000000000004 is 0.3. */
export function withoutNoise(stored: string, isComputed: boolean): string {
  const value = Number(stored);
  if (/^-?\d+$/.test(stored) || !Number.isFinite(value)) return stored;
  // Fifteen digits would not reach the cents here.
  if (Math.abs(value) >= 1e13) return /^-?\d+\.\d{1,2}$/.test(stored) ? stored : String(value);
  // Subtraction moves the noise up into the first fifteen digits: 100.1 - 100 is stored as 0.0999999999999943.
  const short = Number(value.toFixed(4));
  if (isComputed && Math.abs(value - short) < 1e-9) return String(short);
  return String(Number(value.toPrecision(SPREADSHEET_DIGITS)));
}

/** A date that is stored as ISO text, as `dateText` would write it. */
export function isoText(stored: string): string {
  return stored
    .replace(/\.0+$/, '')
    .replace(/T00:00:00$/, '')
    .replace('T', ' ');
}
