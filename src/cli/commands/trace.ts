import { rowPlace } from '../../formats/row-place.js';
import { correctCommand, dismissCommand } from '../../nodes/advice.js';
import { minute } from '../../ops/health/data-rules.js';
import { rejectCause } from '../../ops/trace/explain.js';
import type {
  Trace,
  TracedDecision,
  TracedPush,
  TracedRecord,
  TracedReject,
  TracedVersion,
} from '../../ops/trace/schema.js';
import { trace } from '../../ops/trace/trace.js';
import { readWarehouse } from '../../store/open.js';
import type { Invocation } from '../definition.js';
import { type Color, indented, paint, print, printable, printJson, printRaw, prose } from '../output/print.js';
import { section } from '../output/section.js';
import { formatTable } from '../output/table.js';
import { compileFromFlags } from '../project.js';

const COLORS: Readonly<Record<TracedRecord['state'], Color>> = {
  current: 'green',
  deleted: 'red',
  quarantined: 'red',
  unpublished: 'yellow',
  superseded: 'dim',
  withdrawn: 'dim',
};

type Own = { document?: string; entity?: string; column?: string };

export async function run({ args, flags, signal }: Invocation<Own>): Promise<number> {
  const compiled = compileFromFlags(flags);
  const query = { id: args, document: flags.document, entity: flags.entity, column: flags.column };
  const found = await readWarehouse(compiled.project.target, (session) => trace(session, compiled, query), signal);
  const ok = found.records.length > 0;
  if (flags.json) printJson({ ok, ...found });
  else printTrace(found);
  return ok ? 0 : 1;
}

function printTrace({ id, records, mentions, notes }: Trace): void {
  if (records.length === 0) print(`No loaded or quarantined row has the id "${id.join(' ')}".`);
  records.forEach((record, index) => {
    if (index > 0) print();
    printRecord(record);
  });
  if (mentions.length > 0) section('Quarantined rows that mention it', mentions.map(rejectLine).join('\n'));
  for (const note of notes) print(`\n${note}`);
}

function printRecord(record: TracedRecord): void {
  const { document, entity, key, state, summary, rule, versions, rejects, decisions, push } = record;
  const name = [document, entity, ...Object.values(key)].filter((part) => part !== null).join('  ');
  printRaw(`${paint('bold', name)}  ${paint(COLORS[state], state.toUpperCase())}`);
  printRaw(printable(summary));
  if (versions.length > 0)
    section('Versions', [paint('dim', rule), ...versions.map((version) => versionText(version, record))].join('\n\n'));
  if (rejects.length > 0) section('Quarantine', rejects.map(rejectLine).join('\n'));
  if (decisions.length > 0) section('Decisions', decisions.map(decisionLine).join('\n'));
  if (push) section('NetSuite', push.map(pushLine).join('\n') || 'It has not been pushed.');
}

/** The winner shows all its values, and the others only those that differ from it. */
function versionText(version: TracedVersion, { versions: [winner], line_columns }: TracedRecord): string {
  const { state, reason, file, delivery_id, landed_at, values, rows } = version;
  const numbers = `${rows.length > 1 ? 'rows' : 'row'} ${rows.map(({ source_row }) => source_row).join(', ')}`;
  const landed = landed_at ? `, landed ${minute(landed_at)}` : '';
  const shown = Object.entries(values).filter(([name, value]) => version === winner || winner?.values[name] !== value);
  const width = Math.max(...shown.map(([name]) => name.length));
  const lines = {
    columns: line_columns,
    rows: rows.map(({ line }) => line_columns.map(({ name }) => line[name] ?? null)),
  };
  const details = [
    printable(`because ${reason}`),
    ...shown.map(([name, value]) => printable(`${name.padEnd(width)}  ${value?.replaceAll('\n', '\\n') ?? 'NULL'}`)),
    ...(line_columns.length > 0 ? [formatTable(lines, 40)] : []),
  ];
  const title = `${paint(COLORS[state], state)}  ${printable(`${file}, ${numbers} (delivery ${delivery_id}${landed})`)}`;
  return `${title}\n${indented(details.join('\n'), 2)}`;
}

function rejectLine(reject: TracedReject): string {
  const { resolved_by, dismissed_by, source_row, column_name, reason } = reject;
  const fate = resolved_by
    ? `made good by delivery ${resolved_by}`
    : dismissed_by
      ? `dismissed by decision ${dismissed_by}`
      : 'open';
  const line = printable(`${reject.file}, ${rowPlace(reject)}: ${rejectCause(reject)} (${fate})`);
  if (fate !== 'open' || reason.startsWith('row ')) return line;
  const advice = [
    `Mend it: ${correctCommand(reject, source_row, column_name)}`,
    `Or close it: ${dismissCommand(reject, source_row)}`,
  ];
  return `${line}\n${indented(prose(advice.join('\n')), 2)}`;
}

function decisionLine({
  decision_id,
  decided_at,
  decided_by,
  summary,
  reason,
  undone_by,
  is_applied,
}: TracedDecision): string {
  const state = undone_by ? ` (undone by ${undone_by})` : is_applied ? '' : ' (waits for the next run)';
  return printable(
    `${minute(decided_at)}  decision ${decision_id}: ${decided_by} ${summary}${state}.${reason && ` Reason: ${JSON.stringify(reason)}`}`,
  );
}

function pushLine({
  at,
  status,
  action,
  record_type,
  external_id,
  internal_id,
  amount,
  currency,
  code,
  message,
}: TracedPush): string {
  const parts = [action, record_type, external_id, internal_id && `(internal id ${internal_id})`, amount, currency];
  const why = [code, message].filter(Boolean).join(': ');
  return prose(`${minute(at)}  ${status}  ${parts.filter(Boolean).join(' ')}${why && `  ${why}`}`);
}
