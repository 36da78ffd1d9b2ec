import { ColumnNames, fold } from '../columns.js';
import { EVENT_COLUMNS } from '../expected-columns.js';
import { type Reading, type ReadRequest, Refusal } from '../reading.js';
import { noRows } from '../scratch.js';
import { copyClean, sampleEnds } from './lines.js';
import { type Survey, shortName } from './survey.js';
import { templateValues } from './template-values.js';

/** Reads Debezium's change events, with or without their schemas, as one row each. */
export async function readEvents(request: ReadRequest): Promise<Reading> {
  const { thorough, render } = request;
  if (!render) throw new Error('reading change events needs a way to render macros');
  const surveyed = (thorough ? undefined : await sampleEnds(request)) ?? (await copyClean(request));
  const { file, survey, lines } = surveyed;
  const { taken } = survey;
  if (taken.length > 1) {
    throw new Refusal(`it has events of ${taken.slice(0, 10).join(', ')}. Set document.table to one of them.`);
  }
  const names = nameKeys(survey, request);
  const columns = [...new Set(names.values()), ...EVENT_COLUMNS.map(({ name }) => name)];
  if (file.size > 0) {
    const sql = render('format_debezium_events', templateValues(surveyed, names, request));
    return { columns, sql, isProvisional: file.isSampled, lines };
  }
  const others = [...survey.tables.keys()].map(shortName).slice(0, 10).join(', ');
  return {
    ...noRows(columns),
    whyEmpty: others ? `it has events of ${others}, but none of document.table` : undefined,
  };
}

/** Gives the name in bronze of each key. Deletes and truncates need not show the mapped columns. */
function nameKeys({ shapes, hasRows }: Survey, { expected, isMicroBatch }: ReadRequest): Map<string, string> {
  const columns = new ColumnNames(expected);
  const keys = new Set([...shapes.values()].flat());
  const present = new Set([...keys].map((key) => columns.knownAs(key)));
  if (!hasRows) for (const name of expected.required) if (!present.has(name)) keys.add(name);
  for (const { name } of EVENT_COLUMNS) columns.add(name);
  const names = new Map<string, string>();
  for (const key of keys) {
    // A column may be renamed in the middle of a stream's batch.
    if (!isMicroBatch) columns.expectOneName(key);
    const known = columns.knownAs(key);
    const isRenamed = [...names].some(([other, name]) => name === known && fold(other) !== fold(key));
    if (!isRenamed) columns.add(key);
    names.set(key, (isRenamed ? known : columns.names.at(-1)) ?? key);
  }
  columns.requireAll();
  return names;
}
