import { escapeRegExp } from '../../../core/regexp.js';
import type { Backend, Criteria } from './exchange.js';
import { Rejection, type StoredRecord } from './record.js';
import { RECORD_TYPES, TYPE_NAMES } from './schema.js';
import { search } from './search.js';
import { pacificDay, recordElement } from './soap-records.js';
import { type Element, element, find, schemaType, textElement } from './xml.js';

const GROUPS: Readonly<Record<string, string>> = {
  CustomerSearchBasic: 'entity',
  ItemSearchBasic: 'item',
  TransactionSearchBasic: 'transaction',
};
const OPERATORS: Readonly<Record<string, readonly string[]>> = {
  externalIdString: ['startsWith', 'contains'],
  tranDate: ['within'],
  type: ['anyOf'],
};

/** The content of a `searchResult`, after its status. Each page runs the search again, as in NetSuite. */
export function searchPage(backend: Backend, operation: Element, preferences?: Element): string {
  const { searches } = backend;
  const isFirst = operation.name === 'search';
  if (isFirst) searches.push(criteriaIn(find(operation, 'searchRecord')));
  const searchId = isFirst ? String(searches.length) : (find(operation, 'searchId')?.text ?? '');
  const criteria = searches[Number(searchId) - 1];
  if (!criteria) throw new Rejection('INVALID_SEARCH_MORE', 'No search has that id.');

  const pageSize = Math.min(Number(find(preferences, 'pageSize')?.text ?? 1000), backend.settings.page_size);
  const pageIndex = Number(find(operation, 'pageIndex')?.text ?? 1);
  const found = search(backend, criteria);
  const totalPages = Math.ceil(found.length / pageSize);
  const facts = Object.entries({ totalRecords: found.length, pageSize, totalPages, pageIndex, searchId });
  const page = found.slice((pageIndex - 1) * pageSize, pageIndex * pageSize);
  return (
    facts.map(([name, value]) => textElement(`platformCore:${name}`, String(value))).join('') +
    element('platformCore:recordList', page.map(bodyElement).join(''))
  );
}

function criteriaIn(record?: Element): Criteria {
  const group = record && GROUPS[schemaType(record)];
  if (!group || record.children.some(({ name, attributes }) => !OPERATORS[name]?.includes(attributes.operator ?? '')))
    throw new Rejection('INVALID_SEARCH', 'The search is not understood.');
  const [id, date, type] = ['externalIdString', 'tranDate', 'type'].map((name) => find(record, name));
  const [first, last] = date?.children.map(({ text }) => pacificDay(text)) ?? [];
  const start = id?.attributes.operator === 'startsWith' ? '^' : '';
  return {
    types: TYPE_NAMES.filter((name) => RECORD_TYPES[name].group === group).filter(
      (name) => type?.children.some(({ text }) => text === RECORD_TYPES[name].searchType) ?? true,
    ),
    externalId: new RegExp(start + escapeRegExp(find(id, 'searchValue')?.text ?? ''), 'i'),
    first,
    last,
  };
}

function bodyElement(record: StoredRecord): string {
  const fields = Object.fromEntries(Object.entries(record.fields).filter(([, value]) => !Array.isArray(value)));
  return recordElement({ ...record, fields }, 'platformCore:record');
}
