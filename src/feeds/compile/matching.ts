import { isDeepStrictEqual } from 'node:util';
import { type CompileContext, type Inputs, inputsOf } from '../../compile/context.js';
import { matchPlan, referenceKey } from '../../compile/matching/plan.js';
import { failAt } from '../../compile/properties.js';
import { slot } from '../../compile/slots.js';
import { indent } from '../../compile/sql-text.js';
import type { Problems } from '../../core/diagnostics.js';
import { identifier, literal, splitName } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import type { Feed } from '../../project/feeds.js';
import { MATCH_COLUMNS, type Matching } from '../../project/matching-schema.js';
import { below, type Locator } from '../../project/yaml-file.js';
import { hasDownloadDate } from './standard.js';

/** Matching belongs to a document: any of its contracts may declare it, and it holds for the rows of all. */
export interface DocumentMatching {
  readonly settings: Matching;
  readonly feed: Feed;
  readonly locate: Locator;
}

const ORIGIN_COLUMNS = ['_entity_code', '_region', '_feed'];

export function documentMatching(feeds: readonly Feed[], problems: Problems): DocumentMatching | undefined {
  const [first, ...others] = feeds.flatMap((feed) =>
    feed.contract.matching
      ? { settings: feed.contract.matching, feed, locate: below(feed.inContract, 'matching') }
      : [],
  );
  if (!first) return undefined;
  for (const { locate } of others.filter(({ settings }) => !isDeepStrictEqual(settings, first.settings))) {
    problems.add(locate(), `a document has one matching; leave this out, or write it as in ${first.locate().file}`);
  }
  checkColumns(first, feeds, problems);
  return first;
}

function checkColumns({ settings, locate }: DocumentMatching, feeds: readonly Feed[], problems: Problems): void {
  const header = feeds.flatMap(({ columns }) => columns).filter(({ listPath }) => !listPath);
  const names = new Set([...header.map(({ name }) => name), ...(feeds.some(hasDownloadDate) ? ['download_date'] : [])]);
  const read = [
    { column: settings.name.source, at: locate('name', 'source') },
    ...settings.within.map(({ source }, index) => ({ column: source, at: locate('within', index, 'source') })),
  ];
  for (const { column, at } of read) {
    if (!names.has(column) && !ORIGIN_COLUMNS.includes(column))
      problems.add(
        at,
        `matching needs a header column "${column}", which no mapping gives${didYouMean(column, names)}`,
      );
  }
  for (const column of Object.keys(settings.output).filter((name) => names.has(name.toLowerCase()))) {
    problems.add(locate('output', column), `the document already has a column "${column}"; choose another name`);
  }
  for (const { name, at } of header.filter((column) => MATCH_COLUMNS.includes(column.name))) {
    problems.add(at, `matching adds its own "${name}"; choose another target`);
  }
}

/** The plan for matching `rows`, and what it reads besides them. */
export function planDocumentMatch(
  { settings, locate }: DocumentMatching,
  { rows, self }: { rows: string; self: string },
  context: CompileContext,
): Inputs & { readonly plan: object; readonly reference: string } {
  const { names, project } = context;
  const input = (key: string, written: string): string => {
    const name = names.resolveCall(written, locate(key)) ?? names.resolve(written, locate(key));
    // An incremental run sees only the changed keys of the document's own feeds.
    const isOwn = (feed: Feed): boolean =>
      self === `silver.${feed.document}` && [self, `standard.${feed.name}`].includes(name);
    if (project.feeds.some(isOwn))
      failAt(locate(key), 'a document cannot be matched against itself; use {{> match}} in a model that reads it');
    return name;
  };
  const reference = input('reference', settings.reference);
  const seed = settings.overrides ? slot(input('overrides', settings.overrides)) : '';
  const [key, read] = [referenceKey(settings), [settings.name, ...settings.within].map(({ source }) => source)];
  const overrideKey = read.some((column) => column.toLowerCase() === key.toLowerCase()) ? '_override_key' : key;
  const { text } = context.renderer.macro('match_decided', {
    decided: slot('ops.match_overrides'),
    document: literal(splitName(self)[1]),
    name: identifier(settings.name.source),
    within: settings.within.map(({ source }) => ({ name: identifier(source), text: literal(source) })),
    key: identifier(overrideKey),
    seed,
    seed_key: identifier(key),
  });
  const overrides = `(\n${indent(text, 12)}\n        )`;
  return {
    plan: matchPlan(settings, { rows, reference: slot(reference), overrides, overrideKey }),
    reference,
    ...inputsOf(self, [slot(reference), seed, settings.where, settings.prefer].join('\n'), context),
  };
}
