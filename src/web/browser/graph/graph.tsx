import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Size, useSize } from '../parts/size.js';
import { Drawing, type Shape } from './drawing.js';
import { type Layout, layOut, NODE, type Point } from './layout.js';

const MARGIN = 24;
const READABLE = 0.75;
const LEGIBLE = 0.36;

interface View extends Point {
  readonly scale: number;
}

interface GraphProps {
  readonly label: string;
  readonly shapes: readonly Shape[];
  /** The one that a click or the arrow keys picked, for a page that keeps it. */
  readonly chosen?: string;
  /** The node that is chosen at first, if there is no `onChoose`. A click then opens a node. */
  readonly marked?: string;
  readonly lit?: ReadonlySet<string>;
  /** Without this, the wheel is left to scroll the page. */
  readonly fillsPage?: boolean;
  onChoose?(id: string | undefined): void;
  onOpen(id: string): void;
}

function fitted({ width, height }: Layout, size: Size): View {
  const scale = Math.min(1, (size.width - 2 * MARGIN) / width, (size.height - 2 * MARGIN) / (height || 1));
  return { scale, x: (size.width - width * scale) / 2, y: (size.height - height * scale) / 2 };
}

/** A graph that would be too small to read as a whole opens at its top left corner. */
function opening(layout: Layout, size: Size): View {
  const whole = fitted(layout, size);
  if (whole.scale >= LEGIBLE) return whole;
  const scale = Math.min(READABLE, Math.max(LEGIBLE, (size.width - 2 * MARGIN) / layout.width));
  const start = (room: number, length: number): number => Math.max(MARGIN, (room - length * scale) / 2);
  const inSight = [...layout.places.values()].filter(({ x }) => (x + NODE.width) * scale < size.width);
  const top = inSight.reduce((least, { y }) => Math.min(least, y - NODE.height), layout.height);
  const isTall = layout.height * scale > size.height;
  return {
    scale,
    x: start(size.width, layout.width),
    y: start(size.height, layout.height) - (isTall ? top * scale : 0),
  };
}

/** The shift that brings a point to the middle, but no further than the graph reaches. */
function centred(point: number, length: number, room: number): number {
  if (length + 2 * MARGIN < room) return (room - length) / 2;
  return Math.min(MARGIN, Math.max(room - length - MARGIN, room / 2 - point));
}

/** Left and right follow an edge, and up and down stay in the column. */
function neighbour({ places, edges }: Layout, id: string, key: string): string | undefined {
  const here = places.get(id) as Point;
  const rise = (other: string): number => (places.get(other)?.y ?? 0) - here.y;
  const inColumn = [...places].flatMap(([other, { x }]) => (x === here.x ? other : []));
  const candidates = {
    ArrowLeft: edges.flatMap(({ from, to }) => (to === id ? from : [])),
    ArrowRight: edges.flatMap(({ from, to }) => (from === id ? to : [])),
    ArrowUp: inColumn.filter((other) => rise(other) < 0),
    ArrowDown: inColumn.filter((other) => rise(other) > 0),
  }[key];
  return candidates?.sort((a, b) => Math.abs(rise(a)) - Math.abs(rise(b)))[0];
}

export function GraphView({ label, shapes, marked, lit, fillsPage, onOpen, ...props }: GraphProps): VNode {
  const [own, setOwn] = useState<string | undefined>(undefined);
  useLayoutEffect(() => setOwn(undefined), [marked]);
  const chosen = props.chosen ?? own ?? marked;
  const onChoose = props.onChoose ?? setOwn;
  // A new status must not move the view, so the layout is redone only when nodes or edges change.
  const structure = useMemo(() => JSON.stringify(shapes.map(({ id, parents }) => [id, parents])), [shapes]);
  const layout = useMemo(() => layOut(shapes), [structure]);

  const [frame, size] = useSize();
  const [view, setView] = useState<View>({ x: 0, y: 0, scale: 1 });
  const distance = view.scale < 0.22 ? 'far' : view.scale < 0.62 && fillsPage ? 'middle' : 'near';
  const drawing = useMemo(
    () => <Drawing {...{ shapes, layout, chosen, lit }} distance={distance} />,
    [shapes, layout, chosen, lit, distance],
  );
  const drag = useRef<{ start: Point; view: View; id?: string; hasMoved: boolean } | undefined>(undefined);

  useLayoutEffect(() => void (size.width > 0 && setView(opening(layout, size))), [layout, size.width > 0]);
  useLayoutEffect(() => {
    const place = layout.places.get(chosen ?? '');
    if (!place || size.width === 0) return;
    setView((old) => {
      const [x, y] = [old.x + place.x * old.scale, old.y + place.y * old.scale];
      const isInSight = x > 0 && x + NODE.width * old.scale < size.width && y > MARGIN && y < size.height - MARGIN;
      if (isInSight && old.scale > (fillsPage ? LEGIBLE : 0.5)) return old;
      const scale = Math.max(old.scale, READABLE);
      return {
        scale,
        x: centred((place.x + NODE.width / 2) * scale, layout.width * scale, size.width),
        y: centred(place.y * scale, layout.height * scale, size.height),
      };
    });
  }, [layout, chosen, size.width]);

  function zoom(factor: number, { x, y }: Point = { x: size.width / 2, y: size.height / 2 }): void {
    setView((old) => {
      const scale = Math.min(2, Math.max(fitted(layout, size).scale / 2, old.scale * factor));
      return { scale, x: x - ((x - old.x) * scale) / old.scale, y: y - ((y - old.y) * scale) / old.scale };
    });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const known = chosen !== undefined && layout.places.has(chosen) ? chosen : undefined;
    const move = (): void => onChoose(known ? (neighbour(layout, known, event.key) ?? known) : shapes[0]?.id);
    const actions: Record<string, () => unknown> = {
      '+': () => zoom(1.3),
      '=': () => zoom(1.3),
      '-': () => zoom(1 / 1.3),
      '0': () => setView(fitted(layout, size)),
      Enter: () => known && onOpen(known),
      Escape: () => onChoose(undefined),
    };
    const action = event.key.startsWith('Arrow') ? move : actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  const idAt = ({ clientX, clientY }: MouseEvent): string | undefined =>
    document.elementFromPoint(clientX, clientY)?.closest<SVGElement>('[data-id]')?.dataset.id;
  const current = shapes.find(({ id }) => id === chosen);
  return (
    <div
      class="graph"
      ref={frame}
      style={
        fillsPage
          ? undefined
          : {
              height: `${Math.min(440, layout.height * Math.min(1, Math.max(READABLE, size.width / layout.width)) + 100)}px`,
            }
      }
    >
      <svg
        role="application"
        aria-label={`${label}. Arrow keys move, Enter opens, plus and minus zoom.`}
        tabindex={0}
        class={distance}
        onKeyDown={onKeyDown}
        onDblClick={(event) => {
          const id = idAt(event);
          if (id) onOpen(id);
        }}
        onWheel={(event) => {
          if (!fillsPage && !event.ctrlKey) return;
          event.preventDefault();
          const { left, top } = event.currentTarget.getBoundingClientRect();
          zoom(Math.exp(-event.deltaY / 400), { x: event.clientX - left, y: event.clientY - top });
        }}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          drag.current = { start: { x: event.clientX, y: event.clientY }, view, id: idAt(event), hasMoved: false };
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={({ clientX, clientY }) => {
          const held = drag.current;
          if (!held) return;
          const [x, y] = [clientX - held.start.x, clientY - held.start.y];
          held.hasMoved ||= Math.hypot(x, y) > 4;
          if (held.hasMoved) setView({ ...held.view, x: held.view.x + x, y: held.view.y + y });
        }}
        onPointerUp={() => {
          const { hasMoved = true, id } = drag.current ?? {};
          if (hasMoved) return;
          if (props.onChoose) onChoose(id);
          else if (id) onOpen(id);
        }}
        onLostPointerCapture={() => {
          drag.current = undefined;
        }}
      >
        <g transform={`translate(${view.x} ${view.y}) scale(${view.scale})`}>{drawing}</g>
      </svg>
      <span class="unseen" aria-live="polite">
        {current && `${current.title}, ${current.caption}`}
      </span>
      <div class="zoom">
        <button type="button" aria-label="Zoom in" onClick={() => zoom(1.3)}>
          +
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => zoom(1 / 1.3)}>
          −
        </button>
        <button type="button" onClick={() => setView(fitted(layout, size))}>
          Fit
        </button>
      </div>
    </div>
  );
}
