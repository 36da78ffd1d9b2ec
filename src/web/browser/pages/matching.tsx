import type { VNode } from 'preact';
import { sum } from '../../../core/collections.js';
import type { Cell } from '../../paging.js';
import type { Matched } from '../../routes/matching.js';
import { useApi } from '../api.js';
import { Chart } from '../chart/chart.js';
import { bareName, counted, percent, sentence } from '../format.js';
import { Card, Download, Empty, Loaded, NodeLink, Page, Stat, Tabs } from '../parts/basics.js';
import { type Field, fieldsOf, Paged, Table } from '../parts/table.js';
import { href, type Place } from '../router.js';

const UNMATCHED = 'not matched';

export function MatchingPage({ subject }: Place): VNode {
  const answer = useApi<Matched[]>('api/matching');
  const all = answer.data ?? [];
  const shown = all.find(({ document }) => document === subject) ?? all[0];
  const tabs = all.map(({ document }) => [bareName(document), href('matching', document)] as const);
  return (
    <Page
      title="Matching"
      note={
        shown && (
          <>
            How the names in <NodeLink name={shown.document} /> were found in the reference.
          </>
        )
      }
      actions={all.length > 1 && <Tabs label="Document" tabs={tabs} current={bareName(shown?.document ?? '')} />}
    >
      <Loaded answer={answer}>
        {() =>
          shown?.days.length ? (
            <Rates {...shown} />
          ) : (
            <div class="card">
              <Empty icon="matching" title="No rows have been matched yet" />
            </div>
          )
        }
      </Loaded>
      {shown && <Review document={shown.document} />}
    </Page>
  );
}

function Rates({ tiers, days }: Matched): VNode {
  const names = [...new Set([...tiers, ...days.flatMap(({ tier }) => tier ?? []), UNMATCHED])];
  const rows = (day: string, name?: string): number =>
    sum(
      days
        .filter((row) => row.day === day && (!name || (row.tier ?? UNMATCHED) === name))
        .map(({ row_count }) => row_count),
    );
  const newest = days.at(-1)?.day ?? '';
  const points = days.map(({ day, tier, row_count }) => ({
    split: null,
    x: day,
    series: tier ?? UNMATCHED,
    value: ((100 * row_count) / rows(day)).toFixed(1),
  }));
  return (
    <>
      <div class="card stats">
        <Stat label="Matched" value={percent(rows(newest) - rows(newest, UNMATCHED), rows(newest))}>
          of {counted(rows(newest), 'row')} on {newest}
        </Stat>
        {names.map((name) => (
          <Stat key={name} label={sentence(name)} value={percent(rows(newest, name), rows(newest))}>
            {counted(rows(newest, name), 'row')}
          </Stat>
        ))}
      </div>
      <Card title="Match rate by tier" note="Per cent of each day's rows.">
        <Chart
          label="Match rate by tier"
          names={names}
          greyed={UNMATCHED}
          isShares
          data={{ type: 'bar', is_stacked: true, x_name: 'day', x_type: 'VARCHAR', points }}
        />
      </Card>
    </>
  );
}

function Review({ document }: { document: string }): VNode {
  const path = `api/matching/${encodeURIComponent(document)}/review`;
  const candidates: Field<Record<string, Cell>> = [
    'closest candidates',
    ({ candidates: text }) => (text === null ? <span class="faint">none is close</span> : String(text)),
    'text',
  ];
  return (
    <Card
      title="To review"
      note="Names without a match, the most frequent first. Settle one in the overrides, or add it to the reference."
      actions={<Download path={`${path}.csv`} />}
    >
      <Paged<Record<string, Cell>> path={path} empty={<Empty icon="ok" title="Every name has a match" />}>
        {(rows, columns) => (
          <Table
            rows={rows}
            fields={[
              ...fieldsOf(columns.slice(0, columns.findIndex(({ name }) => name === 'row_count') + 1)),
              candidates,
            ]}
          />
        )}
      </Paged>
    </Card>
  );
}
