import type { VNode } from 'preact';
import { groupBy, sum } from '../../../core/collections.js';
import type { PushedRecord, PushSummary } from '../../routes/push.js';
import { useApi, useSite } from '../api.js';
import { bareName, grouped } from '../format.js';
import { Badge, Card, Count, Download, Empty, Loaded, Page, Stat, Tabs, When } from '../parts/basics.js';
import { Chips, filtersOf } from '../parts/filters.js';
import { type Field, Paged, Table } from '../parts/table.js';
import { changed, href, type Place, withQuery } from '../router.js';
import { Outputs, Reconciliations } from './outputs.js';

type Totals = PushSummary['totals'];

const STATES = [
  { label: 'Sent', statuses: ['saved'], note: 'confirmed by NetSuite' },
  { label: 'To approve', statuses: ['awaiting_approval'], note: 'review with bluebill plan' },
  { label: 'Waiting', statuses: ['waiting', 'pending', 'unsent'], note: 'for a parent, or the next run' },
  { label: 'Held', statuses: ['held'], note: 'gone from the source, or in a closed period' },
  { label: 'Failed', statuses: ['failed', 'deferred'], note: 'refused, or to be tried again' },
] as const;

function records(totals: Totals, statuses: readonly string[]): number {
  return sum(totals.filter(({ status }) => statuses.includes(status)).map((total) => total.records));
}

export function PushPage({ query }: Place): VNode {
  const site = useSite();
  const answer = useApi<PushSummary>('api/push');
  const accounts = [...new Set(answer.data?.totals.map(({ account }) => account))];
  const account = query.get('account') ?? accounts[0];
  const tabs = accounts.map((name) => [name, changed({ account: name })] as const);
  return (
    <Page
      title="Push"
      note="What has left the warehouse, what has not, and why."
      actions={accounts.length > 1 && <Tabs label="Account" tabs={tabs} current={account ?? ''} />}
    >
      <Loaded answer={answer}>
        {({ totals, reasons }) =>
          totals.length > 0 ? (
            <>
              <Summary account={account ?? ''} totals={totals.filter((row) => row.account === account)} />
              <Reasons reasons={reasons.filter((row) => row.account === account)} />
              <Records account={account} query={query} />
            </>
          ) : (
            site?.has_push && (
              <div class="card">
                <Empty icon="push" title="Nothing has been pushed yet">
                  Run <code>bluebill run push</code>.
                </Empty>
              </div>
            )
          )
        }
      </Loaded>
      {site?.has_outputs && <Outputs />}
      {site?.has_reconciliations && <Reconciliations query={query} />}
    </Page>
  );
}

function Summary({ account, totals }: { account: string; totals: Totals }): VNode {
  const isAnyAwaiting = records(totals, ['awaiting_approval']) > 0;
  const states = STATES.filter(({ label }) => isAnyAwaiting || label !== 'To approve');
  const amounts = (rows: Totals): VNode[] =>
    rows
      .filter(({ status, amount }) => status === 'saved' && amount !== null)
      .map(({ amount, currency }) => (
        <span key={currency} class="block">
          {grouped(amount ?? '')} <span class="faint">{currency}</span>
        </span>
      ));
  return (
    <Card title="NetSuite" note={`Account ${account}`}>
      <div class="stats">
        {states.map(({ label, statuses, note }) => (
          <Stat key={label} label={label} value={grouped(records(totals, statuses))}>
            {note}
          </Stat>
        ))}
      </div>
      <Table
        rows={[...groupBy(totals, ({ document }) => document)]}
        fields={[
          [
            'Document',
            ([document]) => <a href={changed({ document, status: 'all', code: null })}>{bareName(document)}</a>,
          ],
          ...states.map(
            ({ label, statuses }): Field<[string, Totals]> => [
              label,
              ([, rows]) => <Count value={records(rows, statuses)} />,
              'number',
            ],
          ),
          ['Amount sent', ([, rows]) => amounts(rows), 'number'],
        ]}
      />
    </Card>
  );
}

function Reasons({ reasons }: Pick<PushSummary, 'reasons'>): VNode | null {
  if (reasons.length === 0) return null;
  return (
    <Card title="Not settled, by reason">
      <Table
        rows={reasons}
        fields={[
          ['Status', ({ status }) => <Badge status={status} />],
          ['Document', ({ document }) => bareName(document)],
          [
            'Reason',
            ({ document, status, code, example }) => (
              <>
                <a class="block" href={changed({ document, status, code })}>
                  {code ?? 'Not confirmed yet'}
                </a>
                {example}
              </>
            ),
            'text',
          ],
          ['Records', (reason) => grouped(reason.records), 'number'],
        ]}
      />
    </Card>
  );
}

function Records({ account, query }: { account?: string; query: URLSearchParams }): VNode {
  const { status = 'open', ...filters } = filtersOf(query, 'document', 'code', 'status');
  const params = { account, ...filters, status: status === 'all' ? undefined : status };
  const tabs = [...new Set(['open', 'saved', 'all', status])].map(
    (name) => [name, changed({ status: name, code: null })] as const,
  );
  const traced = ({ source_id, document, entity_code }: PushedRecord): string =>
    href('trace', undefined, { id: source_id, document, entity: entity_code || undefined });
  return (
    <Card
      title="Records"
      actions={
        <>
          <Tabs label="Status" tabs={tabs} current={status} />
          <Download path={withQuery('api/push/records.csv', params)} />
        </>
      }
    >
      <Chips filters={filters} />
      <Paged<PushedRecord>
        path="api/push/records"
        params={params}
        empty={<Empty icon="ok" title={status === 'open' ? 'Every record is settled' : 'No such records'} />}
      >
        {(rows) => (
          <Table
            rows={rows}
            fields={[
              ['External id', (row) => <a href={traced(row)}>{row.external_id ?? row.source_id}</a>],
              ['Type', ({ record_type }) => record_type],
              ['Status', (row) => <Badge status={row.status} />],
              [
                'Amount',
                ({ amount, currency }) =>
                  amount !== null && (
                    <>
                      {grouped(amount)} <span class="faint">{currency}</span>
                    </>
                  ),
                'number',
              ],
              ['Reason', ({ code, message }) => [code, message].filter(Boolean).join(': '), 'text'],
              ['When', ({ updated_at }) => <When time={updated_at} />],
            ]}
          />
        )}
      </Paged>
    </Card>
  );
}
