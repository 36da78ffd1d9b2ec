// A spreadsheet runs a cell that starts with one of these as a formula. A plain number such as -12.50 is harmless.
const FORMULA = String.raw`^[\t\r\n]|^\s*[=+\-@＝＋－＠]`;
const NUMBER = String.raw`^[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?$`;
const [formula, number] = [new RegExp(FORMULA), new RegExp(NUMBER)];

/** Text that a spreadsheet shows as text: a leading apostrophe disarms a formula. */
export function disarmed(text: string): string {
  return formula.test(text) && !number.test(text) ? `'${text}` : text;
}

export function disarmedSql(column: string): string {
  return `case when regexp_matches(${column}, '${FORMULA}') and not regexp_matches(${column}, '${NUMBER}') then '''' || ${column} else ${column} end`;
}
