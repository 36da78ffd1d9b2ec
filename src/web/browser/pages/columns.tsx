import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import type { CatalogueColumn, CatalogueNode } from '../../../ops/catalogue/schema.js';
import { GraphView } from '../graph/graph.js';
import { columnId, columnShapes, lineageOf } from '../graph/select.js';
import { Badge, Card, Empty } from '../parts/basics.js';
import { Icon } from '../parts/icon.js';
import { Table } from '../parts/table.js';
import { go, href } from '../router.js';

const columnLink = (node: string, column: string): string => href('node', node, { column });

export function Columns({
  nodes,
  node,
  chosen,
}: {
  nodes: readonly CatalogueNode[];
  node: CatalogueNode;
  chosen?: string;
}): VNode {
  if (node.columns.length === 0)
    return (
      <div class="card">
        <Empty title="Its columns are not known">A model's are, once it is built.</Empty>
      </div>
    );
  const column = node.columns.find(({ name }) => name === chosen);
  return (
    <>
      {column && <ColumnLineage nodes={nodes} node={node} column={column} />}
      <div class="card">
        <Table
          rows={node.columns}
          isChosen={(row) => row === column}
          fields={[
            ['Column', ({ name }) => <a href={columnLink(node.name, name)}>{name}</a>],
            [
              'Type',
              ({ type }) => (
                <span class="mono soft clipped" title={type}>
                  {type?.toLowerCase()}
                </span>
              ),
            ],
            ['Description', ({ description }) => <span class="soft">{description}</span>, 'text'],
            ['Comes from', (row) => <Inputs node={node} column={row} />, 'text'],
          ]}
        />
      </div>
    </>
  );
}

function How({
  node,
  column: { rule, line, is_copy, inputs, unresolved },
}: {
  node: CatalogueNode;
  column: CatalogueColumn;
}): VNode {
  const words =
    rule ??
    (is_copy
      ? 'taken as it is'
      : inputs.length > 0
        ? 'worked out'
        : node.kind === 'model'
          ? 'from no column'
          : 'starts here');
  return (
    <span class="block soft">
      {unresolved ? (
        <>
          <Badge status="warn">not resolved</Badge> {unresolved}
        </>
      ) : (
        words
      )}
      {line !== undefined && (
        <>
          , on <a href={href('node', node.name, { tab: 'source', line: String(line) })}>line {line}</a>
        </>
      )}
    </span>
  );
}

function Inputs({ node, column }: { node: CatalogueNode; column: CatalogueColumn }): VNode {
  return (
    <>
      {column.inputs.map((input) => (
        <a key={columnId(input.node, input.column)} class="block" href={columnLink(input.node, input.column)}>
          <span class="faint">{input.node}.</span>
          {input.column}
        </a>
      ))}
      {(!column.is_copy || column.unresolved) && <How node={node} column={column} />}
    </>
  );
}

function ColumnLineage({
  nodes,
  node,
  column,
}: {
  nodes: readonly CatalogueNode[];
  node: CatalogueNode;
  column: CatalogueColumn;
}): VNode {
  const id = columnId(node.name, column.name);
  const shapes = useMemo(() => lineageOf(columnShapes(nodes), id), [nodes, id]);
  const top = useRef<HTMLDivElement | null>(null);
  useEffect(() => void top.current?.scrollIntoView({ block: 'nearest' }), [id]);
  const steps = shapes
    .slice(0, shapes.findIndex((shape) => shape.id === id) + 1)
    .filter((step) => !step.column.is_copy || step.column.unresolved);
  function open(other: string): void {
    const shape = shapes.find((candidate) => candidate.id === other);
    if (shape) go(columnLink(shape.node.name, shape.column.name));
  }
  return (
    <Card
      title={`Lineage of ${column.name}`}
      note="The columns that its values are made from, and those made from it. Joins and filters are not shown."
      actions={
        <a class="button quiet" href={href('node', node.name)} aria-label="Close">
          <Icon name="close" />
        </a>
      }
    >
      <div ref={top}>
        <GraphView label={`Lineage of ${column.name}`} shapes={shapes} marked={id} onOpen={open} />
      </div>
      <Table
        rows={steps.toReversed()}
        fields={[
          [
            'Step',
            (step) => (
              <a class={`named layer-${step.layer}`} href={columnLink(step.node.name, step.title)}>
                <i />
                <span class="faint">{step.node.name}.</span>
                {step.title}
              </a>
            ),
          ],
          ['How', (step) => <How node={step.node} column={step.column} />, 'text'],
        ]}
      />
    </Card>
  );
}
