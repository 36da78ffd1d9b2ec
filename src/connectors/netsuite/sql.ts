import { literal, literals } from '../../core/sql.js';
import type { DocumentQueries } from '../../push/records/job.js';
import { FIELD_LISTS } from './compile/field-lists.js';
import { ID_GROUPS } from './compile/record-types.js';

/** What tells one record from another in the project. */
export const IDENTITY = 'document, entity_code, source_id';

export const NOW = "timezone('UTC', now())";

export function sameRecord(left: string, right: string): string {
  return IDENTITY.split(', ')
    .map((column) => `${left}.${column} = ${right}.${column}`)
    .join(' and ');
}

/** Two external ids with the same key are one record to NetSuite. */
export const ID_KEY = `case kind ${Object.entries(ID_GROUPS)
  .map(([kind, group]) => `when '${kind}' then '${group} '`)
  .join(' ')} end || lower(external_id)`;

/** The rows of one query of each document. */
export function recordsSql(documents: readonly DocumentQueries[], query: 'sql' | 'deletedSql'): string {
  return `select *, ${ID_KEY} as id_key from (${rowsSql(documents, query)})`;
}

export function rowsSql(documents: readonly DocumentQueries[], query: keyof DocumentQueries & `${string}ql`): string {
  return documents
    .map((one) => `select ${literal(one.document)} as document, * from (\n${one[query]}\n)`)
    .join('\nunion all\n');
}

/** A payload as text that is equal for equal values: without empty fields, and with each number in its shortest form. */
export function valuesSql(payload: string): string {
  const names = Object.values(FIELD_LISTS).flatMap((list) => list.match(/\w+(?=[#+])/g) ?? []);
  // The schema has rates as text, since they may be percentages.
  const field = `"(?:${[...new Set(['number', 'rate', 'discountRate', ...names])].join('|')})":"?-?`;
  const replacements = [
    ['"\\w+":null,', ''],
    [',?"\\w+":null', ''],
    [',"\\w+":\\{\\}', ''],
    ['\\{"integer":', '{"number":'],
    [`(${field})\\.`, '\\10.'],
    [`(${field}\\d+)(?:\\.0*|(\\.\\d*[1-9])0*)([",}])`, '\\1\\2\\3'],
  ];
  return replacements.reduce((sql, pair) => `regexp_replace(${sql}, ${literals(pair)}, 'g')`, payload);
}

function money(text: string): string {
  return `try_cast(${text} as decimal(18, 4))`;
}

const FIGURES = JSON.stringify({
  payment: 'varchar',
  currency: { name: 'varchar', externalId: 'varchar', internalId: 'varchar' },
  itemList: [{ amount: 'varchar', quantity: 'varchar', rate: 'varchar' }],
  applyList: [{ apply: 'varchar', doc: 'varchar', amount: 'varchar' }],
  isInactive: 'varchar',
});

/** Parses a record once, into the column that the expressions below read. */
export function figuresSql(json: string): string {
  return `from_json(${json}, '${FIGURES}') as figures`;
}

const PRODUCT = "try_cast(coalesce(line.quantity, '1') as decimal(19, 8)) * try_cast(line.rate as decimal(19, 8))";
const LINE_AMOUNT = `coalesce(${money('line.amount')}, ${money(`round(${PRODUCT}, 2)`)})`;

function sumOver(lines: string, amount: string): string {
  return money(`list_sum(list_transform(${lines}, lambda line: ${amount}))`);
}

/** A payment's amount, or the sum of a sale's lines before tax. */
export const AMOUNT = `coalesce(${money('figures.payment')}, ${sumOver('figures.itemList', LINE_AMOUNT)})`;

/** How much of a payment or credit memo is applied to invoices. NULL when it gives no amounts. */
export const APPLIED: string = sumOver(
  "list_filter(figures.applyList, lambda line: line.apply = 'true' and line.doc is not null)",
  money('line.amount'),
);

export const CURRENCY =
  "coalesce(figures.currency.name, figures.currency.externalId, 'id ' || figures.currency.internalId)";

/** An amount as text, with two decimals unless it has more. */
export function shownAmount(amount: string): string {
  return `regexp_replace(cast(${amount} as varchar), '(\\.\\d\\d\\d*?)0*$', '\\1')`;
}
