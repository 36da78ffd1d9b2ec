import type { ReadingSettings } from './settings.js';

const SCIENTIFIC = /^(-?)(\d+)(?:\.(\d*))?e([+-]?\d{1,3})$/i;

/** A typed number as text with every digit, no exponent, and the decimal mark that the feed declares. */
export function numberText(written: string, settings: ReadingSettings): string {
  const plain = withoutExponent(written);
  return settings.csv_options.decimal_separator === ',' ? plain.replace('.', ',') : plain;
}

function withoutExponent(written: string): string {
  const [, sign, whole, fraction = '', exponent] = SCIENTIFIC.exec(written) ?? [];
  if (whole === undefined) return written;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point));
  return after === '' ? sign + before : `${sign}${before}.${after}`;
}
