import path from 'node:path';
import { isoSql } from '../../store/state/ops-sql.js';
import { bridgeTables, type GroupLine } from './bridge.js';
import { writeWhole } from './files.js';
import { escaped, STYLE, sectionHtml, tableHtml } from './html.js';
import { type ProofJob, proofSql } from './job.js';
import type { Reconciliation } from './report.js';

const COLOURS = { agrees: 'green', open: 'amber', differs: 'red' };
const SHOWN_DIFFERENCES = 2000;

interface Queries {
  /** The bridge by document, entity, month and currency. */
  readonly groups: string;
  readonly unexplained: string;
  readonly differences: string;
  readonly notCounted: string;
}

/** One page for an auditor, which loads nothing and runs nothing. */
export function writePage(job: ProofJob, report: Reconciliation, queries: Queries): Promise<void> {
  return writeWhole(report.files.page, pageHtml(job, report, queries));
}

async function* pageHtml(job: ProofJob, report: Reconciliation, queries: Queries): AsyncIterable<string> {
  const { session } = job;
  const { fields, files } = report;
  yield await openingHtml(job, report);
  yield listHtml('Still open', report.open) + listHtml('Notes', report.notes);
  yield '<h2>Bridge</h2>\n<p>Amounts are net of tax, and credit memos are negative. An invoice and its lines are one record.</p>\n';
  yield bridgesHtml(report.bridge);
  if (report.unexplained.count > 0) yield* sectionHtml(session, 'Unexplained', queries.unexplained);
  const more = `These are the first ${SHOWN_DIFFERENCES} of ${fields.count}. All are in ${path.basename(files.fields)}.`;
  yield* sectionHtml(
    session,
    'Differences',
    `${queries.differences}\nlimit ${SHOWN_DIFFERENCES}`,
    fields.count > SHOWN_DIFFERENCES ? more : '',
  );
  yield* sectionHtml(session, 'Not counted', queries.notCounted);
  yield `<h2>Bridge by entity and month</h2>\n${bridgesHtml(await session.rows<GroupLine>(queries.groups))}`;
  yield* sectionHtml(
    session,
    'Delivered files',
    proofSql(job, 'proof_page_files'),
    'Each hash is that of the file as it came.',
  );
  yield* sectionHtml(
    session,
    'Corrected values',
    'select * exclude (delivery_id) from _proof_corrected order by delivery_id, source_row, "column"',
    'The bridge counts the corrected value as delivered.',
  );
  yield* sectionHtml(session, 'Decisions', proofSql(job, 'proof_page_decisions'));
  yield '</body></html>\n';
}

async function openingHtml({ session, compiled }: ProofJob, report: Reconciliation): Promise<string> {
  const title = `Proof of ${report.domain} against ${report.target}${report.scope.is_narrowed ? `: ${report.scope.text}` : ''}`;
  const [run] = await session.rows<{ run_id: number; at: string }>(
    `select run_id, ${isoSql('started_at')} as at from ops.runs order by run_id desc limit 1`,
  );
  const time = (iso: string): string => `${iso.slice(0, 19).replace('T', ' ')} UTC`;
  const facts = {
    Scope: report.scope.text,
    Account: report.target,
    Target: compiled.project.target.name,
    Checked: time(report.checked_at),
    Warehouse: run ? `as published by run ${run.run_id}, which started ${time(run.at)}` : 'as published',
  };
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escaped(title)}</title><style>${STYLE}</style></head><body>
<h1>${escaped(title)}</h1>
<p class="verdict ${COLOURS[report.verdict]}">${escaped(report.summary)}</p>
<dl>${Object.entries(facts)
    .map(([name, value]) => `<dt>${name}</dt><dd>${escaped(value)}</dd>`)
    .join('')}</dl>
`;
}

function listHtml(title: string, lines: readonly string[]): string {
  return lines.length > 0
    ? `<h2>${title}</h2>\n<ul>${lines.map((line) => `<li>${escaped(line)}</li>`).join('')}</ul>\n`
    : '';
}

function bridgesHtml(lines: readonly GroupLine[]): string {
  return `<div class="bridges">\n${bridgeTables(lines)
    .map(([title, table]) => tableHtml(table, title))
    .join('')}</div>\n`;
}
