import { resolveSql } from '../../../compile/resolve.js';
import { identifier } from '../../../core/sql.js';
import type { FeedColumn } from '../../../project/feed-columns.js';
import type { Feed } from '../../../project/feeds.js';
import type { Figures, ProofJob } from '../../../push/proof/job.js';
import { idMaker } from '../compile/external-id.js';
import { factsOf, groupOf } from '../compile/record-types.js';
import { feedTargets } from '../compile/targets.js';

const AMOUNT = 'itemList.item.amount';
const FACTORS = ['itemList.item.quantity', 'itemList.item.rate'];
const TAXES = ['itemList.item.tax1Amt', 'itemList.item.taxAmount'];
const APPLIED = 'applyList.apply.amount';

/** Reads a feed's row as `netsuite_push_figures` reads a payload. A credit note among invoices has its own minus signs. */
export function figuresOf(feed: Feed, { master, renderer, compiled }: ProofJob): Figures | undefined {
  const pushed = feedTargets(feed, master.settings);
  if (!pushed) return undefined;
  const { type, id } = pushed;
  const is_transaction = groupOf(type) === 'transaction';
  const targets = is_transaction ? pushed.targets : [];
  const columnsAt = (...paths: string[]): FeedColumn[] =>
    targets.flatMap(({ path, column }) => (paths.includes(path.join('.')) ? column : []));
  function text(path: string): string {
    const [column] = columnsAt(path);
    return `cast(${column ? identifier(column.standardName) : 'null'} as varchar)`;
  }
  const number = (path: string, as = 'decimal(18, 4)'): string => `try_cast(${text(path)} as ${as})`;

  const isPayment = type === 'CustomerPayment';
  const [quantity, rate] = FACTORS.map((path) => number(path, 'decimal(19, 8)'));
  const sale = `coalesce(${number(AMOUNT)}, try_cast(round(coalesce(${quantity}, 1) * ${rate}, 2) as decimal(18, 4)))`;
  const sign = type === 'CreditMemo' ? '-' : '';
  const amount = isPayment ? number(APPLIED) : `${sign}${sale}`;
  const tax = `${sign}coalesce(${TAXES.map((path) => number(path)).join(', ')})`;
  const list = isPayment ? 'applyList' : 'itemList';
  const hasLines = targets.some(({ path, column }) => path[0] === list && column.listPath);
  const none = 'cast(null as decimal(18, 4))';
  const externalId = idMaker(feed.contract.entity_code, master.settings, { renderer })(
    factsOf(type).kind,
    identifier(id.standardName),
  );
  const [date] = columnsAt('tranDate');
  return {
    record_type: type,
    source_id: `cast(${identifier(id.standardName)} as varchar)`,
    external_id: resolveSql({ text: externalId }, feed, compiled.graph).text,
    is_transaction,
    date: date ? identifier(date.standardName) : 'cast(null as date)',
    currency: `coalesce(${text('currency.name')}, ${text('currency.externalId')}, 'id ' || ${text('currency.internalId')})`,
    header_amount: `coalesce(${number('payment')}, ${hasLines ? none : amount})`,
    line_amount: hasLines ? amount : none,
    header_tax: hasLines ? none : tax,
    line_tax: hasLines ? tax : none,
    is_applied: `coalesce(${text('applyList.apply.doc.externalId')}, ${text('applyList.apply.doc.internalId')}) is not null`,
    read_from: {
      amount: columnsAt('payment', AMOUNT),
      fallback: isPayment ? columnsAt(APPLIED) : columnsAt(...FACTORS),
      tax: columnsAt(...TAXES),
    },
  };
}
