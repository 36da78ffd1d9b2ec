import path from 'node:path';
import { type Position, Problems } from '../core/diagnostics.js';
import { didYouMean } from '../core/suggest.js';
import { isSourceType } from './connections/index.js';
import { type Contract, contractSchema } from './contract-schema.js';
import { ExtendedFiles } from './extends.js';
import { extractionProblems } from './extraction-checks.js';
import { type FeedColumn, feedColumns } from './feed-columns.js';
import { readText } from './files.js';
import { hasVariable, interpolate, type Vars } from './interpolate.js';
import { isEnabled, type Master } from './masters.js';
import type { Target } from './profiles.js';
import { type SourceSettings, sourceSchema } from './source-schema.js';
import { validate, valueAt } from './validate.js';
import { below, type Locator, type YamlFile } from './yaml-file.js';

export interface SqlFile {
  /** Relative to the project. */
  readonly file: string;
  readonly text: string;
}

/** One source with one contract. */
export interface Feed {
  /** Such as `billing_nordics_15e_invoice`. */
  readonly name: string;
  /** The silver table that it merges into, such as `billing_invoice`. */
  readonly document: string;
  /** Whether it takes new deliveries. */
  readonly enabled: boolean;
  readonly source: SourceSettings;
  readonly contract: Contract;
  readonly columns: readonly FeedColumn[];
  readonly transform?: SqlFile;
  /** Absolute: the folder whose files are read where they lie. */
  readonly inPlaceFolder?: string;
  readonly inSource: Locator;
  readonly inContract: Locator;
}

export interface FeedContext {
  readonly dir: string;
  /** Every file under contracts/. */
  readonly files: ReadonlySet<string>;
  readonly masters: readonly Master[];
  /** Absent when profiles.yml is broken. */
  readonly target?: Target;
  readonly problems: Problems;
}

/** One part of a table or folder name. */
export function namePart(written: string): string {
  return written.toLowerCase().replace(/[^\p{L}\p{M}\p{N}]+/gu, '_');
}

/** The parts that are present, each made safe for a table or folder name. */
export function nameParts(...parts: (string | undefined)[]): string[] {
  return parts.filter((part) => part !== undefined).map(namePart);
}

export function loadFeeds(context: FeedContext): Feed[] {
  const feeds = new Map<string, Feed>();
  const yamlFiles = new ExtendedFiles(context.dir);
  for (const file of context.files) {
    const feed = /\/source\.ya?ml$/.test(file) ? loadFeed(file, yamlFiles, context) : undefined;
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

function loadFeed(file: string, yamlFiles: ExtendedFiles, context: FeedContext): Feed | undefined {
  const { dir, files, target, problems } = context;
  const folder = path.posix.dirname(file);
  const sourceYaml = problems.attempt(() => interpolate(yamlFiles.read(file), target?.vars ?? {}));
  const source = sourceYaml && problems.attempt(() => validate(sourceSchema, sourceYaml));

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
  const feed = {
    name: nameParts(contract.domain, contract.region, contract.entity_code, contract.document_type, contract.feed).join(
      '_',
    ),
    document: nameParts(contract.domain, contract.document_type).join('_'),
    enabled: source.enabled && isEnabled(contract, context.masters),
    source: withoutTotalsDetection(source),
    contract,
    columns,
    transform,
    inPlaceFolder: inPlaceFolder(source, context),
    inSource: sourceYaml.locate,
    inContract: contractYaml.locate,
  };
  const type = target?.connections.get(source.connection.connection_ref)?.type;
  for (const { at, message } of type ? extractionProblems(feed, type) : []) problems.add(at, message);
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

/** A database adds no totals row, so a last row that looks like one is data. */
function withoutTotalsDetection(source: SourceSettings): SourceSettings {
  const { database, document } = source;
  if (!database || document.csv_options.totals_row !== 'detect') return source;
  return { ...source, document: { ...document, csv_options: { ...document.csv_options, totals_row: 'none' } } };
}

/** Any other connection is copied, so that one feed can read a folder in dev and a bucket in prod. */
function inPlaceFolder({ connection, document }: SourceSettings, { dir, target }: FeedContext): string | undefined {
  const declared = target?.connections.get(connection.connection_ref);
  if (!document.in_place || declared?.type !== 'folder') return undefined;
  // An unset variable is reported by the command that uses the connection.
  const resolved = new Problems().attempt(() => declared.resolve());
  return resolved?.type === 'folder' ? path.join(path.resolve(dir, resolved.path), document.path) : undefined;
}

function checkConnection(name: string, at: Position, target: Target, problems: Problems): void {
  const connection = target.connections.get(name);
  if (connection && !isSourceType(connection.type)) {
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
  const { format, xml_options, fixed_width_options } = source.document;
  if (format === 'xml' && !xml_options)
    problems.add(locate('document', 'format'), 'format: xml needs xml_options.records_path');
  if (format === 'fixed_width' && !fixed_width_options)
    problems.add(locate('document', 'format'), 'format: fixed_width needs fixed_width_options.columns');
  const pattern = source.document.file_date?.regex;
  if (pattern === undefined && contract.cdc.mode === 'latest_file') {
    problems.add(locate('document'), 'mode latest_file needs document.file_date, to know the date of each file');
  }
  if (pattern !== undefined && new RegExp(`${pattern}|`).exec('')?.length !== 4) {
    problems.add(locate('document', 'file_date', 'regex'), 'file_date.regex needs three groups: year, month and day');
  }
}
