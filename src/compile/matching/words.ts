import { literal } from '../../core/sql.js';
import type { Matching } from '../../project/matching-schema.js';

/** Letters that `strip_accents` leaves as they are. */
const PLAIN_LETTERS = { ø: 'o', ł: 'l', đ: 'd', ð: 'd', ı: 'i' };
const LIGATURES = { æ: 'ae', œ: 'oe', ß: 'ss', þ: 'th' };
const SPELLINGS: Readonly<Record<string, string>> = { ...PLAIN_LETTERS, ...LIGATURES };

/** Company forms that also stand in front, as in "AB Volvo". Others, such as SA, would be taken for initials. */
const LEADING_FORMS = ['ab', 'oy'];

/** What `match_words` needs to reduce a name to the words that identify it. */
export function wordRules({ titles, suffixes }: Matching): object {
  const forms = patterns(suffixes);
  const leading = forms.filter((form) => LEADING_FORMS.includes(form));
  return {
    plain_letters: [Object.keys(PLAIN_LETTERS).join(''), Object.values(PLAIN_LETTERS).join('')],
    ligatures: Object.entries(LIGATURES),
    // "and" goes the way of "&".
    titles: wrapped(` (?:(?:${patterns([...titles, 'and']).join('|')}) )+`),
    suffixes:
      forms.length > 0 &&
      wrapped(`${leading.length > 0 ? `^ (?:${leading.join('|')}) |` : ''} (?:(?:${forms.join('|')}) )+$`),
  };
}

/** Each entry as `match_words` would spell it. "S.A." becomes `s ?a`, which finds "SA" too. */
function patterns(entries: readonly string[]): string[] {
  const spelled = entries.map((entry) =>
    entry
      .toLowerCase()
      .normalize('NFD')
      .replace(/[\p{M}'’`´]/gu, '')
      .normalize('NFC')
      .replace(/./gu, (letter) => SPELLINGS[letter] ?? letter)
      .match(/[\p{L}\p{N}]+/gu)
      ?.join(' ?'),
  );
  return [...new Set(spelled.filter((pattern) => pattern !== undefined))];
}

/** A long pattern as literals of one line each. */
function wrapped(pattern: string): string[] {
  return (pattern.match(/.{1,80}(?:\||$)|.+/gu) ?? []).map(literal);
}
