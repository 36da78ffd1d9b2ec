import type { ReadingSettings } from '../settings.js';
import { couldBeAmount } from './amounts.js';

/** A value of this length or less may well be something else in another case, or in a formula. */
const SHORT = 3;

/** A cell may hold a whole object, whose values stand apart elsewhere. */
export function valuesIn(text: string): string[] {
  if (!/^[[{]/.test(text)) return [text];
  const strings = [text];
  try {
    JSON.parse(text, (_, value: unknown) => (typeof value === 'string' ? strings.push(value) : value));
    return strings;
  } catch {
    return [text];
  }
}

export function isLong(value: string): boolean {
  return value.trim().length > SHORT;
}

export function isSought(value: string, { format, null_values }: ReadingSettings): boolean {
  if (!/[\p{L}\p{N}]/u.test(value) || /^(true|false|null)$/i.test(value) || null_values.includes(value)) return false;
  return !couldBeAmount(value, format === 'fixed_width');
}

/** With accents joined or apart, in capitals (ß has none of its own), in a link, and a date as a time. */
export function formsOf(value: string): string[] {
  const whole = Buffer.from(value).toString();
  const forms = [whole, whole.normalize('NFC'), whole.normalize('NFD'), encodeURI(whole), encodeURIComponent(whole)];
  if (isLong(whole)) forms.push(whole.toUpperCase());
  if (/^\d{4}-\d\d-\d\d$/.test(whole)) forms.push(`${whole}T00:00:00`);
  return forms;
}
