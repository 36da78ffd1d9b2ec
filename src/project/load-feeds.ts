import path from 'node:path';
import type { z } from 'zod';
import type { Position, Problems } from '../core/diagnostics.js';
import { didYouMean } from '../core/suggest.js';
import { formatOf } from '../formats/registry.js';
import { localFolderOf } from './connection.js';
import { type Contract, contractSchema } from './contract-schema.js';
import { ExtendedFiles } from './extends.js';
import { feedColumns } from './feed-columns.js';
import { type Feed, namePart, nameParts } from './feeds.js';
import { readText } from './files.js';
import { hasVariable, interpolate, type Vars } from './interpolate.js';
import { isEnabled, type Master } from './masters.js';
import type { Target } from './profiles.js';
import { feedBlocks, type Registry } from './registry.js';
import { type SourceSettings, sourceSchema } from './source-schema.js';
import { validate, valueAt } from './validate.js';
import { below, type Locator, type YamlFile } from './yaml-file.js';

export interface FeedContext {
  readonly dir: string;
  /** Every file under contracts/. */
  readonly files: ReadonlySet<string>;
  readonly masters: readonly Master[];
  /** Absent when profiles.yml is broken. */
  readonly target?: Target;
  readonly registry: Registry;
  readonly problems: Problems;
}

export function loadFeeds(context: FeedContext): Feed[] {
  const feeds = new Map<string, Feed>();
  const yamlFiles = new ExtendedFiles(context.dir);
  const schema = sourceSchema(feedBlocks(context.registry));
  for (const file of context.files) {
    const feed = /\/source\.ya?ml$/.test(file) ? loadFeed(file, yamlFiles, schema, context) : undefined;
    if (!feed) continue;
    const twin = feeds.get(feed.name)?.inSource().file;
    if (twin) context.problems.add({ file }, `${twin} is also the feed ${feed.name}; give one of them a "feed" key`);
    else feeds.set(feed.name, feed);
  }
  for (const file of context.files) {
    if (/\/contract\.ya?ml$/.test(file) && !yamlFiles.isUsed(file)) {
      context.problems.add({ file }, 'no source.yaml stands beside this contract or names it in contract_path');
    }
  }
  return [...feeds.values()];
}

function loadFeed(
  file: string,
  yamlFiles: ExtendedFiles,
  schema: z.ZodType<SourceSettings>,
  context: FeedContext,
): Feed | undefined {
  const { dir, files, target, problems } = context;
  const folder = path.posix.dirname(file);
  const sourceYaml = problems.attempt(() => interpolate(yamlFiles.read(file), target?.vars ?? {}));
  const source = sourceYaml && problems.attempt(() => validate(schema, sourceYaml));

  const beside = [`${folder}/contract.yaml`, `${folder}/contract.yml`].find((name) => files.has(name));
  const contractFile = source?.contract ? path.posix.normalize(source.contract.contract_path) : beside;
  if (contractFile === undefined) {
    if (source) problems.add({ file }, 'contract.yaml is missing beside this file');
    return undefined;
  }
  const contractYaml = problems.attempt(() => withMode(yamlFiles.read(contractFile), target?.vars ?? {}));
  const written = contractYaml && problems.attempt(() => validate(contractSchema, contractYaml));
  const columns = written && feedColumns(written, contractYaml.locate, problems);
  if (source && target)
    checkConnection(
      source.connection.connection_ref,
      sourceYaml.locate('connection', 'connection_ref'),
      target,
      problems,
    );
  if (!source || !written || !columns) return undefined;

  const transformFile = `${folder}/transform.sql`;
  const transform = files.has(transformFile)
    ? problems.attempt(() => ({ file: transformFile, text: readText(dir, transformFile) }))
    : undefined;
  if (source.transformations?.custom_module && !files.has(transformFile)) {
    const message = `Python is not run; write this transformation as ${transformFile}, a select over {{input}}`;
    problems.add(sourceYaml.locate('transformations', 'custom_module'), message);
  }
  checkSource(source, written, sourceYaml.locate, problems);
  const contract = {
    ...written,
    region: written.region ?? source.region,
    entity_code: written.entity_code ?? source.entity_code,
    feed: written.feed ?? source.feed,
  };
  const connection = target?.connections.get(source.connection.connection_ref);
  const traits = connection?.connector.source;
  const blocks = feedBlocks(context.registry).filter(({ key }) => Reflect.get(source, key) !== undefined);
  // Any other connection is copied, so that one feed can read a folder in dev and a bucket in prod.
  const root = source.document.in_place && connection ? localFolderOf(connection, dir) : undefined;
  const feed = {
    name: nameParts(contract.domain, contract.region, contract.entity_code, contract.document_type, contract.feed).join(
      '_',
    ),
    document: nameParts(contract.domain, contract.document_type).join('_'),
    enabled: source.enabled && isEnabled(contract, context.masters),
    isStream: traits?.isStream?.({ source }) ?? false,
    isQueried: blocks.some(({ isQuery }) => isQuery),
    source: blocks.some(({ hasNoTotals }) => hasNoTotals) ? withoutTotalsDetection(source) : source,
    contract,
    columns,
    transform,
    inPlaceFolder: root && path.join(root, source.document.path),
    inSource: sourceYaml.locate,
    inContract: contractYaml.locate,
  };
  for (const [applies, key, message] of traits?.problems?.(feed) ?? [])
    if (applies) problems.add(feed.inSource(...key), message);
  return feed;
}

/** Only the mode may be a variable. The rest of a contract is SQL and sample rows, which are taken as written. */
function withMode({ data, locate }: YamlFile, vars: Vars): YamlFile {
  const written = valueAt(data, ['cdc', 'mode']);
  if (!hasVariable(written)) return { data, locate };
  const mode = interpolate({ data: written, locate: below(locate, 'cdc', 'mode') }, vars).data;
  const contract = data as { cdc: object };
  return { data: { ...contract, cdc: { ...contract.cdc, mode } }, locate };
}

function withoutTotalsDetection(source: SourceSettings): SourceSettings {
  const { document } = source;
  if (document.csv_options.totals_row !== 'detect') return source;
  return { ...source, document: { ...document, csv_options: { ...document.csv_options, totals_row: 'none' } } };
}

function checkConnection(name: string, at: Position, target: Target, problems: Problems): void {
  const connection = target.connections.get(name);
  if (connection && !connection.connector.source) {
    problems.add(at, `"${name}" is a ${connection.type} connection, which is no source`);
  } else if (!connection && !target.brokenConnections.has(name)) {
    problems.add(at, `target ${target.name} has no connection "${name}"${didYouMean(name, target.connections.keys())}`);
  }
}

function checkSource(source: SourceSettings, contract: Contract, locate: Locator, problems: Problems): void {
  const repeated = [
    [['entity_code'], source.entity_code, contract.entity_code],
    [['region'], source.region, contract.region],
    [['feed'], source.feed, contract.feed],
    [['document', 'document_type'], source.document.document_type, contract.document_type],
  ] as const;
  for (const [key, here, there] of repeated) {
    if (here !== undefined && there !== undefined && namePart(here) !== namePart(there)) {
      problems.add(locate(...key), `${key.at(-1)} is "${here}" here but "${there}" in the contract`);
    }
  }
  if (source.document.in_place && source.document.format !== 'parquet') {
    problems.add(locate('document', 'in_place'), 'in_place needs format: parquet');
  }
  const { format } = source.document;
  const { options } = formatOf(format);
  if (options && !Reflect.get(source.document, `${format}_options`))
    problems.add(locate('document', 'format'), `format: ${format} needs ${format}_options.${options.needs}`);
  const pattern = source.document.file_date?.regex;
  if (pattern === undefined && contract.cdc.mode === 'latest_file') {
    problems.add(locate('document'), 'mode latest_file needs document.file_date, to know the date of each file');
  }
  if (pattern !== undefined && new RegExp(`${pattern}|`).exec('')?.length !== 4) {
    problems.add(locate('document', 'file_date', 'regex'), 'file_date.regex needs three groups: year, month and day');
  }
}
