import path from 'node:path';
import type { CompiledProject } from '../../compile/compiled.js';
import { isBuilt, type ModelNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import { erasedColumns, personalColumns } from '../../feeds/compile/personal.js';
import { keepsHistory } from '../../models/materializations/registry.js';
import { rebuildCommand } from '../../nodes/results.js';
import type { Feed } from '../../project/feeds.js';
import { findCarriers } from '../../runner/erase/carriers.js';
import { type PersonalColumn, personalColumnsOf } from '../../runner/erase/columns.js';
import { setAsideCatalogues } from '../../store/layout.js';
import { channelNames } from '../alerts/rules.js';
import { columnsIn } from '../catalogue/known-columns.js';
import type { Facts } from './decide.js';
import { firstFew } from './effects.js';

export interface Reach {
  readonly effects: readonly string[];
  readonly cannotReach: readonly string[];
}

/** By table, the published columns that may hold a personal value. */
type Carried = ReadonlyMap<string, readonly PersonalColumn[]>;

const isPersonal = ({ kind, name }: PersonalColumn): boolean =>
  (kind === 'copy' || kind === 'derived') && !name.startsWith('_');
const namesOf = (some: readonly { name: string }[]): string => [...new Set(some.map(({ name }) => name))].join(', ');

/** Where an erasure in these feeds goes beyond their own tables, and where it cannot. */
export async function reachOf(feeds: readonly Feed[], { compiled, session }: Facts): Promise<Reach> {
  if (!session) return { effects: [], cannotReach: [] };
  const known = await columnsIn(session);
  const carriers = await findCarriers(compiled.graph, feeds, known, session);
  const carried = new Map(
    Array.from(carriers.roles.keys(), (name) => [name, personalColumnsOf(name, known.get(name) ?? [], carriers)]),
  );
  const models = compiled.graph.nodes.filter(
    (node): node is ModelNode => node.kind === 'model' && isBuilt(node) && carried.has(node.name),
  );
  const inModels = models.flatMap((model) => {
    const own = carried.get(model.name)?.filter(isPersonal) ?? [];
    const how = keepsRows(model) ? 'in its stored rows' : 'when it is built';
    return own.length > 0 ? `${model.name} loses ${namesOf(own)} ${how}.` : [];
  });
  return {
    effects: [...firstFew(inModels, 'model'), ...inSinks(feeds, carried, compiled)],
    cannotReach: [
      ...outside(feeds, carried, compiled),
      ...firstFew(
        models.filter(keepsRows).flatMap((model) => lasting(model, carried.get(model.name) ?? [])),
        'model',
      ),
      ...inProject(feeds, compiled),
    ],
  };
}

function keepsRows({ config, follows }: ModelNode): boolean {
  return ['snapshot', 'incremental'].includes(config.materialized) && follows.length === 0;
}

/** The outputs that copy a personal column, each with those columns. */
function carryingOutputs(
  carried: Carried,
  { outputs }: CompiledProject,
): [CompiledProject['outputs'][number], string][] {
  return outputs.flatMap((output) => {
    const copied = output.columns?.map((name) => name.toLowerCase());
    const own = carried
      .get(output.model)
      ?.filter((one) => isPersonal(one) && (copied?.includes(one.name.toLowerCase()) ?? true));
    return own?.length ? [[output, namesOf(own)] as [typeof output, string]] : [];
  });
}

/** By connection, the targets of the personal columns that are pushed there. */
function pushedFields(feeds: readonly Feed[], { pushes }: CompiledProject): [connection: string, fields: string[]][] {
  return pushes.flatMap(({ documents, settings }) => {
    const fields = feeds
      .filter((feed) => documents.some(({ document }) => document === `silver.${feed.document}`))
      .flatMap(erasedColumns)
      .flatMap(({ recordType, mapping }) => (recordType ? mapping.target_column : []));
    return fields.length > 0 ? [[settings.connection_ref, [...new Set(fields)]] as [string, string[]]] : [];
  });
}

function inSinks(feeds: readonly Feed[], carried: Carried, compiled: CompiledProject): string[] {
  return [
    ...carryingOutputs(carried, compiled)
      .filter(([{ isActive }]) => isActive)
      .map(([{ name, connection, place }, columns]) => `${name} loses ${columns} in ${connection}/${place}.`),
    ...pushedFields(feeds, compiled).map(
      ([connection, fields]) =>
        `The next push clears ${fields.join(', ')} in ${connection}. A name that is required there becomes a placeholder.`,
    ),
  ];
}

/** What Bluebill has read from or written to, and does not own. */
function outside(feeds: readonly Feed[], carried: Carried, compiled: CompiledProject): string[] {
  const { project } = compiled;
  const { dataDir } = project.target;
  const sources = feeds.map(({ source: { connection, document } }) =>
    [connection.connection_ref, document.path].filter(Boolean).join('/'),
  );
  const inPlace = feeds.flatMap(({ inPlaceFolder }) => inPlaceFolder ?? []);
  const outputs = carryingOutputs(carried, compiled).map(([output]) => output);
  const byKind = groupBy(outputs, ({ isActive, kind }) => (isActive ? kind : 'inactive'));
  const pushed = pushedFields(feeds, compiled).map(([connection]) => connection);
  const setAside = setAsideCatalogues(dataDir);
  const channels = channelNames(project);
  const places: [list: readonly string[] | undefined, text: (names: string) => string][] = [
    [
      [dataDir],
      (names) => `backups and disk snapshots of ${names}, and the stores of other targets, such as its clones`,
    ],
    [sources, (names) => `the source, and the files that it still has: ${names}`],
    [inPlace, (names) => `the files that are read in place, in ${names}`],
    [
      pushed,
      (names) =>
        `in ${names}: the system notes, transactions in a closed period, what was copied from the record to others, and accounts that are no longer pushed to`,
    ],
    [
      byKind.get('lake')?.map(({ name }) => name),
      (names) => `earlier versions of files, if the store behind ${names} keeps them`,
    ],
    [
      byKind.get('postgres')?.map(({ name }) => name),
      (names) => `the dead rows, write-ahead log and backups of the database behind ${names}`,
    ],
    [byKind.get('inactive')?.map(({ name }) => name), (names) => `${names}, which this target does not push`],
    [channels, (names) => `alerts that were already sent to ${names}`],
    [setAside.map((name) => path.join(dataDir, name)), (names) => `the tables that people made in ${names}`],
    [
      [''],
      () =>
        'what people have exported, downloaded or logged, and what outputs and external models that were removed have written',
    ],
  ];
  return places.flatMap(([list = [], text]) => (list.length > 0 ? text([...new Set(list)].join(', ')) : []));
}

/** What may stay in the stored rows of a snapshot or an incremental model. */
function lasting(model: ModelNode, columns: readonly PersonalColumn[]): string[] {
  const keyless = columns.filter((one) => isPersonal(one) && one.owners.some(({ key }) => !key));
  const kinds = groupBy(columns, ({ kind }) => kind);
  const causes: [readonly PersonalColumn[] | undefined, string][] = [
    [kinds.get('unknown'), 'its lineage cannot be followed, so only the values as delivered are found'],
    [keyless, "it lacks the record's key, so a value that others share stays unless the row has one that they do not"],
    [kinds.get('amount'), 'a number that is worked out from a personal value stays'],
  ];
  const advice = keepsHistory(model) ? '' : `. A rebuild leaves none: ${rebuildCommand(model.name)}`;
  return causes.flatMap(([own = [], cause]) =>
    own.length > 0 ? `${model.name} (${namesOf(own)}): ${cause}${advice}` : [],
  );
}

function inProject(feeds: readonly Feed[], { project, graph }: CompiledProject): string[] {
  const others = project.feeds.filter(
    (feed) => personalColumns(feed).length > 0 && !feeds.some(({ document }) => document === feed.document),
  );
  const documents = [...new Set(others.map(({ document }) => document))];
  const hasSeeds = graph.nodes.some(({ kind }) => kind === 'seed');
  return [
    ...(documents.length > 0 ? [`the same person in ${documents.join(', ')}; erase those records too`] : []),
    `columns without personal: true, the record's key, and the project's own files${hasSeeds ? ', such as its seeds' : ''}`,
  ];
}
