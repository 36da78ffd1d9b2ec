import type { VNode } from 'preact';
import type { Cause, Refusal, Reject } from '../../routes/rejects.js';
import { grouped } from '../format.js';
import { Card, Download, Empty, Page, When } from '../parts/basics.js';
import { Chips, filtersOf } from '../parts/filters.js';
import { type Field, Paged, Table, Value } from '../parts/table.js';
import { changed, type Place, withQuery } from '../router.js';

export function RejectsPage({ query }: Place): VNode {
  const filters = filtersOf(query, 'feed', 'file', 'column_name', 'cause');
  const { feed } = filters;
  const refused = { feed, status: 'refused' };
  const isChosen = (cause: Cause): boolean =>
    cause.feed === feed && cause.cause === filters.cause && (cause.column_name ?? undefined) === filters.column_name;
  return (
    <Page
      title="Rejects"
      note="What was delivered and could not be loaded. A reject closes when a later delivery makes it good, or with bluebill correct or bluebill dismiss."
    >
      <Chips filters={filters} />
      <Card title="Refused files by cause" actions={<Download path={withQuery('api/files.csv', refused)} />}>
        <Paged<Refusal>
          path="api/refusal-causes"
          params={{ feed }}
          size={10}
          empty={<p class="none">No file is refused.</p>}
        >
          {(rows) => (
            <Table
              rows={rows}
              fields={[
                ['Cause', ({ message }) => message, 'text'],
                ['Feed', (row) => <a href={changed({ feed: row.feed })}>{row.feed}</a>],
                ['Latest files', ({ latest_files }) => <bdi>{latest_files}</bdi>],
                ['Landed', ({ landed_at }) => <When time={landed_at} />],
                ['Files', ({ files }) => <strong>{grouped(files)}</strong>, 'number'],
              ]}
            />
          )}
        </Paged>
      </Card>
      <Card title="Quarantine by cause">
        <Paged<Cause>
          path="api/reject-causes"
          params={{ feed }}
          size={10}
          empty={<p class="none">No row is in quarantine.</p>}
        >
          {(rows) => (
            <Table
              rows={rows}
              isChosen={isChosen}
              fields={[
                [
                  'Cause',
                  ({ feed, column_name, cause }) => (
                    <a href={changed({ feed, column_name, cause, file: null })}>
                      {column_name && <code>{column_name}</code>} {cause}
                    </a>
                  ),
                  'text',
                ],
                ['Feed', (row) => <a href={changed({ feed: row.feed })}>{row.feed}</a>],
                ['Files', ({ files }) => grouped(files), 'number'],
                ['Rows', ({ row_count }) => <strong>{grouped(row_count)}</strong>, 'number'],
              ]}
            />
          )}
        </Paged>
      </Card>
      <Card
        title="Quarantined rows"
        note="The download has these rows with their whole record. Choose a feed first, so that a supplier gets only its own. Mend its values, and give it to bluebill correct --from."
        actions={<Download path={withQuery('api/rejects.csv', filters)} />}
      >
        <Paged<Reject> path="api/rejects" params={filters} empty={<Empty icon="ok" title="No open rejects" />}>
          {(rows) => (
            <Table
              rows={rows}
              fields={[
                [
                  'File',
                  (row) => (
                    <a href={changed({ feed: row.feed, file: row.file })} title={row.feed}>
                      <bdi>{row.file}</bdi>
                    </a>
                  ),
                ],
                ...REJECT_FIELDS,
              ]}
            />
          )}
        </Paged>
      </Card>
    </Page>
  );
}

export const REJECT_FIELDS: readonly Field<
  Pick<Reject, 'source_row' | 'source_line' | 'column_name' | 'value' | 'reason' | 'record'>
>[] = [
  ['Row', ({ source_row }) => grouped(source_row), 'number'],
  ['Line', ({ source_line }) => source_line !== null && grouped(source_line), 'number'],
  ['Column', ({ column_name }) => column_name && <code>{column_name}</code>],
  [
    'Value',
    ({ value }) =>
      value !== null && (
        <mark>
          <Value value={value} />
        </mark>
      ),
  ],
  ['Reason', (reject) => <RejectReason {...reject} />, 'text'],
];

function RejectReason({ reason, record }: Pick<Reject, 'reason' | 'record'>): VNode {
  return (
    <details>
      <summary>{reason}</summary>
      <pre class="record">{record}</pre>
    </details>
  );
}
