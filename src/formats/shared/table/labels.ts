const ENDING_WORDS =
  '(?:(?:grand|sub|sous|net|report) ?-?)?total(?:s|t|e|es|en|i)?|(?:sub)?totaal|totaux|(?:del|slut)?summ[ae]|' +
  'gesamt(?:summe|betrag|ergebnis)?|(?:zwischen|end)summe|(?:teil)?ergebnis|i ?alt|yhteensä|razem|celkem|összesen|' +
  'toplam|итого?';
const ASIAN_WORDS = '[合小総總总共][計计]|합계|소계';
const WORDS =
  `${ENDING_WORDS}|${ASIAN_WORDS}|sum|suma|soma|somme|insgesamt|samtals|spolu|ukupno|skupaj|kokku|kopā|iš viso|всего|` +
  '(?:overall )?result|net (?:operating |other )?(?:income|profit|loss)|gross profit';
const STARS = String.raw`\*{1,8}`;

/** A cell that starts or ends with a word for total, or has only stars, as in SAP's lists. */
const TOTAL_PATTERN = String.raw`^[\s*=-]*(?:${WORDS})(?:[^a-zà-žа-я\d]|$)|(?:[\s-](?:${ENDING_WORDS})|${ASIAN_WORDS})[\s:*]*$|^\s*${STARS}\s*$`;

const TOTAL = new RegExp(TOTAL_PATTERN, 'iu');
const BARE_TOTAL = new RegExp(
  String.raw`^(?:[\s*=-]*(?:${WORDS})\s*(?:amount|general|général|sum|\(.*\))?[\s:.*=-]*|${STARS})$`,
  'iu',
);
const OPENING_WORDS =
  '(?:opening|beginning|previous|starting) balance|(?:balance )?(?:brought forward|b/[fd])|balance forward|balance at (?:the )?(?:start|beginning)(?: of [a-z]+)?|' +
  '(?:anfangs|eröffnungs|begin)(?:saldo|bestand)|alter (?:kontostand|saldo)|übertrag|(?:ingående|inngående) (?:saldo|balans)|' +
  'saldo (?:anterior|inicial|iniziale)|solde (?:initial|précédent)|ancien solde|(?:alg|alku)saldo|sākuma atlikums|likutis pradžiai|' +
  'počáteční zůstatek|saldo początkowe|(?:начальный|входящий) остаток|balance|saldo|solde';
const CLOSING_WORDS =
  '(?:closing|ending|available|ledger|daily) balance|(?:balance )?(?:carried forward|c/[fd])|balance at (?:the )?end(?: of [a-z]+)?|' +
  '(?:end|schluss|eind|tages)(?:saldo|bestand)|(?:neuer )?kontostand|neuer saldo|utgående (?:saldo|balans)|' +
  'saldo finale?|solde final|nouveau solde|(?:lõpp|loppu)saldo|beigu atlikums|likutis pabaigai|konečný zůstatek|' +
  'saldo końcowe|(?:конечный|исходящий) остаток';
/** Nothing but a date may follow, since a payment's text may start with such words. */
const balanceOf = (words: string): string =>
  String.raw`^\s*(?:${words})(?: (?:as )?[a-z]{2,3})?[\s:]*(?:\d[\w ,:./-]*)?$`;

/** Any label. DuckDB runs it too. */
export const LABEL_PATTERN: string = `${TOTAL_PATTERN}|${balanceOf(`${OPENING_WORDS}|${CLOSING_WORDS}`)}`;

const LABEL = new RegExp(LABEL_PATTERN, 'iu');
const OPENING = new RegExp(balanceOf(OPENING_WORDS), 'iu');
const TURNOVER = /^\s*(?:(?:debit|credit) )?(?:turnover|käive|apgrozījums|apyvarta|obraty?|obroty|обороты?)[\s:]*$/iu;
const LONGEST_LABEL = 120;

/** `bare` is a word for total alone, and `named` has more, so it may be someone's name. The others are balances. */
export type Label = 'bare' | 'named' | 'opening' | 'closing';

export function isLabel(cell: string): boolean {
  const text = cell.trim();
  return text.length <= LONGEST_LABEL && LABEL.test(text);
}

export function labelOf(cell: string): Label | undefined {
  if (!isLabel(cell)) return undefined;
  if (TOTAL.test(cell.trim())) return BARE_TOTAL.test(cell.trim()) ? 'bare' : 'named';
  return OPENING.test(cell) ? 'opening' : 'closing';
}

/** The balance that a cell names in so many words. "Balance" alone may be what a payment is for. */
export function balanceNamed(cell: string): 'opening' | 'closing' | undefined {
  const label = labelOf(cell);
  return (label === 'opening' || label === 'closing') && !/^\s*(balance|saldo|solde)\W*$/i.test(cell)
    ? label
    : undefined;
}

export function namesBalance(cell: string): boolean {
  return balanceNamed(cell) !== undefined;
}

export function namesTurnover(cell: string): boolean {
  return TURNOVER.test(cell);
}

export function isSentence(cell: string): boolean {
  return /:(\s|$)|^#|\S \S+ \S+ \S/.test(cell.trim().slice(0, LONGEST_LABEL));
}
