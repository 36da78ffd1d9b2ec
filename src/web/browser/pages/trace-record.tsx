import type { VNode } from 'preact';
import type {
  TracedDecision,
  TracedPush,
  TracedRecord,
  TracedReject,
  TracedVersion,
} from '../../../ops/trace/schema.js';
import { counted, grouped, sentence, utc } from '../format.js';
import { Badge, Card, Facts, NodeLink, toneOf } from '../parts/basics.js';
import { type Field, fieldsOf, Table, Value } from '../parts/table.js';
import { REJECT_FIELDS } from './rejects.js';

type Row = TracedVersion['rows'][number];

export function RecordCard({ record }: { record: TracedRecord }): VNode {
  const { document, entity, key, state, summary, rule, versions, rejects, decisions, push } = record;
  return (
    <Card
      title={Object.values(key).join(' | ')}
      note={
        <>
          <NodeLink name={document} />
          {entity && ` · entity ${entity}`}
        </>
      }
      actions={<Badge status={state} />}
    >
      <p class={`summary ${toneOf(state)}`}>{summary}</p>
      {versions.length > 0 && (
        <>
          <h3>
            {counted(versions.length, 'version')} <span class="note">{rule}</span>
          </h3>
          <ol class="versions">
            {versions.map((version) => (
              <Version
                key={`${version.delivery_id} ${version.rows[0]?.source_row}`}
                version={version}
                record={record}
              />
            ))}
          </ol>
        </>
      )}
      {rejects.length > 0 && <h3>Quarantine</h3>}
      {rejects.length > 0 && <RejectTable rejects={rejects} />}
      {decisions.length > 0 && <h3>Decisions</h3>}
      {decisions.length > 0 && <DecisionTable decisions={decisions} />}
      {push && <h3>NetSuite</h3>}
      {push && (push.length > 0 ? <PushTable log={push} /> : <p class="none">It has not been pushed.</p>)}
    </Card>
  );
}

function Version({ version, record }: { version: TracedVersion; record: TracedRecord }): VNode {
  const { state, reason, feed, file, delivery_id, landed_at, values, rows } = version;
  const [winner = version] = record.versions;
  const number: Field<Row> = ['Row', ({ source_row }) => <span class="faint">{source_row}</span>];
  const within = (part: 'line' | 'delivered', columns: TracedRecord['columns']): Field<Row>[] =>
    fieldsOf(columns).map(([title, cell, kind]) => [title, (row) => cell(row[part]), kind]);
  const delivered = Object.keys(rows[0]?.delivered ?? {}).map((name) => ({ name, type: 'VARCHAR' }));
  const entries = record.columns.map(({ name, type }) => {
    const value = <Value value={values[name]} type={type} />;
    return [
      name,
      values[name] === winner.values[name] ? value : <mark title="Differs from the first version shown">{value}</mark>,
    ] as const;
  });
  return (
    <li class={toneOf(state)}>
      <details open={record.versions.indexOf(version) < 3}>
        <summary>
          <Badge status={state} />{' '}
          <strong>
            <bdi>{file}</bdi>
          </strong>{' '}
          <span class="faint">
            {rows.length > 1 ? `${rows.length} rows from row` : 'row'} {rows[0]?.source_row} · delivery {delivery_id} of{' '}
            {feed}
            {landed_at && ` · landed ${utc(landed_at)}`}
          </span>
          <span class="block">{sentence(reason)}.</span>
        </summary>
        <Facts entries={entries} />
        {record.line_columns.length > 0 && (
          <Table rows={rows} fields={[number, ...within('line', record.line_columns)]} />
        )}
        {delivered.length > 0 && (
          <details>
            <summary>As delivered</summary>
            <Table rows={rows} fields={[number, ...within('delivered', delivered)]} />
          </details>
        )}
      </details>
    </li>
  );
}

export function RejectTable({ rejects }: { rejects: readonly TracedReject[] }): VNode {
  return (
    <Table
      rows={rejects}
      fields={[
        ['File', ({ file }) => <bdi>{file}</bdi>],
        ...REJECT_FIELDS,
        [
          'State',
          ({ resolved_by, dismissed_by }) => {
            if (resolved_by !== null) return `made good by delivery ${resolved_by}`;
            return dismissed_by === null ? <Badge status="warn">open</Badge> : `dismissed by decision ${dismissed_by}`;
          },
        ],
      ]}
    />
  );
}

function DecisionTable({ decisions }: { decisions: readonly TracedDecision[] }): VNode {
  return (
    <Table
      rows={decisions}
      fields={[
        ['Decision', ({ decision_id }) => decision_id, 'number'],
        ['When', ({ decided_at }) => utc(decided_at)],
        ['Who', ({ decided_by }) => <bdi>{decided_by}</bdi>],
        ['What', ({ summary }) => sentence(summary), 'text'],
        ['Why', ({ reason }) => reason, 'text'],
        [
          'State',
          ({ undone_by, is_applied }) => (undone_by ? `undone by ${undone_by}` : is_applied ? 'applied' : 'waiting'),
        ],
      ]}
    />
  );
}

function PushTable({ log }: { log: readonly TracedPush[] }): VNode {
  return (
    <Table
      rows={log}
      fields={[
        ['When', ({ at }) => utc(at)],
        ['Status', ({ status }) => <Badge status={status} />],
        [
          'Record',
          ({ action, record_type, external_id }) => (
            <>
              {action} {record_type} <code>{external_id}</code>
            </>
          ),
        ],
        ['Internal id', ({ internal_id }) => internal_id],
        ['Amount', ({ amount, currency }) => amount !== null && `${grouped(amount)} ${currency ?? ''}`, 'number'],
        ['Message', ({ code, message }) => [code, message].filter(Boolean).join(': '), 'text'],
      ]}
    />
  );
}
