import type { Diagnostic } from '../core/diagnostics.js';
import type { ConnectionType } from './connections/index.js';
import type { Feed } from './feeds.js';
import { isStream } from './stream-schema.js';
import type { KeyPath } from './yaml-file.js';

type Problem = readonly [when: unknown, key: KeyPath, message: string];

const PROBLEMS: Partial<Record<ConnectionType, (feed: Feed) => Problem[]>> = {
  http: apiProblems,
  postgres: (feed) => (isStream(feed, 'postgres') ? replicationProblems(feed) : databaseProblems(feed)),
  kafka: kafkaProblems,
  mysql: databaseProblems,
  mariadb: databaseProblems,
  pi: piProblems,
};

/**
 * What cannot work between a feed and the type of its connection. A block for another type is no fault: the same
 * feed may read a folder in dev and a database in prod.
 */
export function extractionProblems(feed: Feed, type: ConnectionType): Diagnostic[] {
  const problems = PROBLEMS[type]?.(feed) ?? [];
  return problems.filter(([when]) => when).map(([, key, message]) => ({ at: feed.inSource(...key), message }));
}

function sharedProblems({ source, contract }: Feed, block: 'api' | 'database'): Problem[] {
  const { file_date, format } = source.document;
  const name = `${contract.document_type}_2025-01-31.${format}`;
  const example = block === 'api' ? 'api: { path: invoices }' : 'database: { table: invoices }';
  return [
    [!source[block], ['connection'], `this connection needs to be told what to read; add, say, ${example}`],
    [
      file_date &&
        (file_date.order !== 'ymd' || new RegExp(file_date.regex).exec(name)?.slice(1).join() !== '2025,01,31'),
      ['document', 'file_date'],
      `extractions are named like ${name}; set file_date to { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)' }`,
    ],
    [
      source[block]?.incremental && contract.cdc.mode !== 'latest',
      [block, 'incremental'],
      `incremental extractions overlap, which cdc.mode ${contract.cdc.mode} cannot take; use latest, with a key`,
    ],
  ];
}

function databaseProblems(feed: Feed): Problem[] {
  return [...sharedProblems(feed, 'database'), ...plainCsvProblems(feed, 'database rows')];
}

function streamProblems({ source }: Feed): Problem[] {
  return [[source.document.file_date, ['document', 'file_date'], 'a stream has no files; remove file_date']];
}

function replicationProblems(feed: Feed): Problem[] {
  return [
    ...streamProblems(feed),
    [!feed.source.document.table, ['document'], 'name the table to replicate, such as table: billing.payments'],
  ];
}

function kafkaProblems(feed: Feed): Problem[] {
  const { document, stream } = feed.source;
  return [
    ...streamProblems(feed),
    [
      !['debezium', 'jsonl'].includes(document.format),
      ['document', 'format'],
      'messages land as JSON Lines; set format to debezium for change events, or to jsonl for others',
    ],
    [
      !(stream.topic ?? document.table ?? feed.contract.feed),
      ['connection'],
      'this connection needs to be told what to read; add, say, stream: { topic: invoices }',
    ],
  ];
}

function piProblems(feed: Feed): Problem[] {
  const { source, contract } = feed;
  const example = 'pi: { read: recorded, tags: [sinusoid] }';
  return [
    [!source.pi, ['connection'], `this connection needs to be told what to read; add, say, ${example}`],
    [source.document.file_date, ['document', 'file_date'], 'PI records carry their own times; remove file_date'],
    [
      contract.cdc.mode !== 'latest',
      ['pi'],
      `a PI record can come again, which cdc.mode ${contract.cdc.mode} cannot take; use latest, with a key`,
    ],
    ...plainCsvProblems(feed, 'PI records'),
  ];
}

function plainCsvProblems(feed: Feed, what: string): Problem[] {
  const { format, csv_options } = feed.source.document;
  const {
    header,
    encoding = 'utf-8',
    decimal_separator,
    skip_rows,
    quote,
    escape: mark = quote,
    totals_row,
  } = csv_options;
  const plain = header && !skip_rows && quote === '"' && mark === '"' && totals_row !== 'last';
  return [
    [format !== 'csv', ['document', 'format'], `${what} land as CSV; set format to csv`],
    [
      !plain || !/^utf-?8$/i.test(encoding) || decimal_separator === ',',
      ['document', 'csv_options'],
      `${what} land as UTF-8 with a header and decimal points; remove csv_options`,
    ],
  ];
}

function apiProblems(feed: Feed): Problem[] {
  const { api, document } = feed.source;
  const { format } = document;
  const paging = api?.paging?.type === 'none' ? undefined : api?.paging;
  const inWrapper = paging && (paging.has_more ?? paging.total ?? ('next' in paging ? paging.next : undefined));
  return [
    ...sharedProblems(feed, 'api'),
    [
      paging && !['json', 'jsonl', 'csv', 'tsv'].includes(format),
      ['api', 'paging'],
      `pages of ${format} cannot be joined; paging works with json, jsonl and csv`,
    ],
    [inWrapper && format !== 'json', ['api', 'paging'], 'next, has_more and total need document.format: json'],
    [
      (api?.incremental?.field ?? (paging?.type === 'cursor' && paging.last_record)) && !/^jsonl?$/.test(format),
      ['api'],
      'incremental.field and paging.last_record need document.format: json or jsonl',
    ],
  ];
}
