const ENDING_WORDS =
  '(?:(?:grand|sub|sous|net|report) ?-?)?total(?:s|t|e|es|en|i)?|(?:sub)?totaal|totaux|(?:del|slut)?summ[ae]|' +
  'gesamt(?:summe|betrag|ergebnis)?|(?:zwischen|end)summe|(?:teil)?ergebnis|i ?alt|yhteensä|razem|celkem|összesen|' +
  'toplam|итого?';
const ASIAN_WORDS = '[合小総總总共][計计]|합계|소계';
const WORDS =
  `${ENDING_WORDS}|${ASIAN_WORDS}|sum|suma|soma|somme|insgesamt|samtals|spolu|ukupno|skupaj|kokku|kopā|iš viso|всего|` +
  '(?:overall )?result|net (?:operating |other )?(?:income|profit|loss)|gross profit';
const STARS = String.raw`\*{1,8}`;

/** A cell that starts or ends with a word for total, or has only stars, as in SAP's lists. DuckDB runs it too. */
export const TOTAL_PATTERN: string = String.raw`^[\s*=-]*(?:${WORDS})(?:[^a-zà-žа-я\d]|$)|(?:[\s-](?:${ENDING_WORDS})|${ASIAN_WORDS})[\s:*]*$|^\s*${STARS}\s*$`;

const TOTAL = new RegExp(TOTAL_PATTERN, 'iu');
const BARE_TOTAL = new RegExp(
  String.raw`^(?:[\s*=-]*(?:${WORDS})\s*(?:amount|general|général|sum|\(.*\))?[\s:.*=-]*|${STARS})$`,
  'iu',
);
const BALANCE =
  /^(?:(?:opening|closing|beginning|ending|previous|starting|new|available|ledger) balance|balance (?:at|as of|on|brought|carried|forward|[bc]\/[fd])|(?:brought|carried) forward|(?:anfangs|end|schluss|eröffnungs|begin|eind)(?:saldo|bestand)|(?:alter|neuer) (?:kontostand|saldo)|kontostand|übertrag|(?:ingående|utgående|inngående) (?:saldo|balans)|saldo (?:anterior|inicial|final|iniziale|finale|per)|solde (?:initial|final|précédent|au)|(?:ancien|nouveau) solde|(?:balance|saldo|solde):?$)(?!\p{L})/iu;
const LONGEST_LABEL = 120;

/** `bare` is a word for total alone, and `named` has more, so it may be someone's name. */
export type Label = 'bare' | 'named' | 'balance';

export function isTotalLabel(cell: string): boolean {
  const text = cell.trim();
  return text.length <= LONGEST_LABEL && TOTAL.test(text);
}

export function labelOf(cell: string): Label | undefined {
  if (isTotalLabel(cell)) return BARE_TOTAL.test(cell.trim()) ? 'bare' : 'named';
  return BALANCE.test(cell.trim()) ? 'balance' : undefined;
}

export function isSentence(cell: string): boolean {
  return /:(\s|$)|^#|\S \S+ \S+ \S/.test(cell.trim().slice(0, LONGEST_LABEL));
}
