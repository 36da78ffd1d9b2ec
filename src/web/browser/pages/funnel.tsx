import type { VNode } from 'preact';
import { sum } from '../../../core/collections.js';
import type { Stages } from '../../routes/funnel.js';
import { useApi } from '../api.js';
import { bareName, counted, grouped, percent } from '../format.js';
import { Card, Count, Loaded, NodeLink, Stat } from '../parts/basics.js';
import { type Field, Table } from '../parts/table.js';
import { href } from '../router.js';

export function Funnel(): VNode | null {
  const funnel = useApi<Stages[]>('api/funnel');
  if (funnel.data?.length === 0) return null;
  return (
    <Card
      title="From delivery to publication"
      note="Rows become records in silver, where the lines and versions of a document count once."
    >
      <Loaded answer={funnel}>{(documents) => <Flow documents={documents} />}</Loaded>
    </Card>
  );
}

function Share({ delivered, loaded, quarantined }: Stages): VNode {
  const width = (rows: number): { width: string } => ({ width: `${(100 * rows) / (delivered || 1)}%` });
  return (
    <span class="share" title={`${percent(loaded, delivered)} loaded`}>
      {loaded > 0 && <i class="info" style={width(loaded)} />}
      {quarantined > 0 && <i class="warn" style={width(quarantined)} />}
    </span>
  );
}

function Flow({ documents }: { documents: readonly Stages[] }): VNode {
  const total = (stage: Exclude<keyof Stages, 'document'>, of = documents): number =>
    sum(of.map((row) => row[stage] ?? 0));
  const pushed = documents.filter((row) => row.pushed !== null);
  const unloaded = total('delivered') - total('loaded') - total('quarantined');
  const fields: Field<Stages>[] = [
    ['Document', ({ document }) => <NodeLink name={document} label={bareName(document)} />],
    ['Share loaded', (row) => <Share {...row} />, 'text'],
    ['Delivered', ({ delivered }) => <Count value={delivered} />, 'number'],
    ['Quarantined', ({ quarantined }) => <Count value={quarantined} />, 'number'],
    ['Loaded', ({ loaded }) => <Count value={loaded} />, 'number'],
    ['Published', ({ published }) => <Count value={published} />, 'number'],
    [
      'Pushed',
      ({ document, pushed }) => <Count value={pushed} link={href('push', undefined, { document, status: 'saved' })} />,
      'number',
    ],
  ];
  return (
    <>
      <div class="stats flow">
        <Stat label="Delivered" value={grouped(total('delivered'))}>
          rows{unloaded > 0 && `, ${grouped(unloaded)} in files that did not load`}
        </Stat>
        <Stat label="Loaded" value={grouped(total('loaded'))}>
          {percent(total('loaded'), total('delivered'))} of rows;{' '}
          <a href={href('rejects')}>{grouped(total('quarantined'))} quarantined</a>
        </Stat>
        <Stat label="Published" value={grouped(total('published'))}>
          records in {counted(documents.length, 'document')}
        </Stat>
        {pushed.length > 0 && (
          <Stat label="Pushed" value={grouped(total('pushed'))}>
            of {counted(total('published', pushed), 'record')} for NetSuite
          </Stat>
        )}
      </div>
      <Table
        rows={documents.toSorted((a, b) => a.document.localeCompare(b.document))}
        fields={pushed.length > 0 ? fields : fields.slice(0, -1)}
      />
    </>
  );
}
