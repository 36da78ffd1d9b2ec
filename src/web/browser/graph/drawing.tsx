import type { VNode } from 'preact';
import type { Tone } from '../parts/basics.js';
import { type Layout, NODE, type Point, type Vertex } from './layout.js';

export interface Shape extends Vertex {
  readonly title: string;
  readonly caption: string;
  readonly layer: string;
  /** Set for a node with a warning or a failure. */
  readonly tone?: Tone;
}

/** Cuts out the middle, since names that start alike differ at their end. */
function shortened(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most / 2 - 3)}…${text.slice(-most / 2 - 2)}`;
}

/** When zoomed out, the name is larger and takes both lines. */
function Label({ title, caption, isLarge }: Pick<Shape, 'title' | 'caption'> & { isLarge: boolean }): VNode {
  if (!isLarge)
    return (
      <>
        <text x="20" y="20">
          {shortened(title, 28)}
        </text>
        <text x="20" y="36" class="caption">
          {shortened(caption, 36)}
        </text>
      </>
    );
  const [, first = title, second] = (title.length > 20 && /^(.{6,19}[_.]|.{20})(.*)$/s.exec(title)) || [];
  return (
    <>
      <text class="large" x="20" y={second ? 20 : 30}>
        {first}
      </text>
      {second && (
        <text class="large" x="20" y="40">
          {shortened(second, 20)}
        </text>
      )}
    </>
  );
}

function pathOf(from: Point, through: readonly Point[], to: Point): string {
  let last = { x: from.x + NODE.width, y: from.y };
  const steps = [...through, to].map((point) => {
    const middle = (last.x + point.x) / 2;
    const curve = `C${middle},${last.y} ${middle},${point.y} ${point.x},${point.y}`;
    last = { x: point.x + NODE.width, y: point.y };
    return point === to ? curve : `${curve}H${last.x}`;
  });
  return `M${from.x + NODE.width},${from.y}${steps.join('')}`;
}

interface DrawingProps {
  readonly shapes: readonly Shape[];
  readonly layout: Layout;
  readonly chosen?: string;
  readonly distance: 'near' | 'middle' | 'far';
  /** When given, everything else fades. */
  readonly lit?: ReadonlySet<string>;
}

export function Drawing({ shapes, layout: { places, edges }, chosen, lit, distance }: DrawingProps): VNode {
  // Thousands of edges draw much faster as two paths.
  const lines = (isLit: boolean): string =>
    edges
      .filter(({ from, to }) => isLit === Boolean(lit?.has(from) && lit.has(to)))
      .map(({ from, to, through }) => pathOf(places.get(from) as Point, through, places.get(to) as Point))
      .join('');
  return (
    <>
      <path class={lit ? 'edges faded' : 'edges'} d={lines(false)} />
      <path class="edges lit" d={lines(true)} />
      {shapes.map(({ id, title, caption, layer, tone }) => {
        const { x, y } = places.get(id) as Point;
        const state = `${id === chosen ? ' chosen' : ''}${lit && !lit.has(id) ? ' faded' : ''}`;
        return (
          <g
            key={id}
            class={`node layer-${layer}${state}`}
            data-id={id}
            transform={`translate(${x} ${y - NODE.height / 2})`}
          >
            <title>{`${title}\n${caption}`}</title>
            <rect width={NODE.width} height={NODE.height} rx="8" />
            <rect class="mark" x="8" y="10" width="4" height={NODE.height - 20} rx="2" />
            {distance !== 'far' && <Label title={title} caption={caption} isLarge={distance === 'middle'} />}
            {tone && <circle class={tone} cx={NODE.width - 3} cy="3" r="7" />}
          </g>
        );
      })}
    </>
  );
}
