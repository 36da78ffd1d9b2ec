import type { VNode } from 'preact';
import type { Trace } from '../../../ops/trace/schema.js';
import { useApi, useSite } from '../api.js';
import { bareName } from '../format.js';
import { Card, Empty, Loaded, Notice, Page } from '../parts/basics.js';
import { Form, filtersOf } from '../parts/filters.js';
import { go, href, type Place, withQuery } from '../router.js';
import { RecordCard, RejectTable } from './trace-record.js';

/** Stands between the parts of a composite key. */
const SEPARATOR = ' | ';

export function TracePage({ query }: Place): VNode {
  const id = query.getAll('id');
  const filters = filtersOf(query, 'document', 'entity', 'column');
  const answer = useApi<Trace>(id.length > 0 ? withQuery('api/trace', { id, ...filters }) : undefined);
  const documents = useSite()?.documents ?? [];
  function onSubmit({ id: typed = '', ...rest }: Record<string, string>): void {
    const given = Object.fromEntries(Object.entries(rest).filter(([, value]) => value));
    go(href('trace', undefined, { id: typed.trim() ? typed.trim().split(SEPARATOR) : [], ...given }));
  }
  return (
    <Page
      title="Trace"
      note="Every delivery that a record came in, why its current version won, and what became of it."
    >
      <Form key={String(query)} onSubmit={onSubmit}>
        <input
          name="id"
          class="grow"
          aria-label="Id"
          placeholder="An invoice number, another key, or a NetSuite external id"
          defaultValue={id.join(SEPARATOR)}
        />
        <select name="document" aria-label="Document">
          <option value="">Any document</option>
          {documents.map((name) => (
            <option key={name} value={name} selected={[name, bareName(name)].includes(filters.document ?? '')}>
              {bareName(name)}
            </option>
          ))}
        </select>
        <input name="entity" class="short" aria-label="Entity" placeholder="Any entity" defaultValue={filters.entity} />
        {filters.column && <input name="column" class="short" aria-label="Column" defaultValue={filters.column} />}
        <button type="submit" class="primary">
          Trace
        </button>
      </Form>
      {id.length === 0 ? (
        <div class="card">
          <Empty icon="trace" title="Where did this record come from?">
            Enter its id. Write a composite key as <code>first{SEPARATOR}second</code>, or give any one part of it.
          </Empty>
        </div>
      ) : (
        <Loaded answer={answer}>
          {({ records, mentions, notes }) => (
            <>
              {records.length === 0 && (
                <div class="card">
                  <Empty icon="search" title={`No loaded or quarantined row has the id “${id.join(SEPARATOR)}”`}>
                    An id must be written as it was delivered, with its case and leading zeros.
                  </Empty>
                </div>
              )}
              {notes.map((note) => (
                <Notice key={note} tone="warn">
                  {note}
                </Notice>
              ))}
              {records.map((record) => (
                <RecordCard key={JSON.stringify([record.document, record.entity, record.key])} record={record} />
              ))}
              {mentions.length > 0 && (
                <Card
                  title="Quarantined rows that mention it"
                  note="Their key could not be trusted, so they may be about something else."
                >
                  <RejectTable rejects={mentions} />
                </Card>
              )}
            </>
          )}
        </Loaded>
      )}
    </Page>
  );
}
