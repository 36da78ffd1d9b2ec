import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChartData } from '../../routes/charts.js';
import { exactSum, grouped } from '../format.js';
import { useSize } from '../parts/size.js';
import { type Field, Table } from '../parts/table.js';
import { PAD, Plot, type Series } from './plot.js';
import { axisOver } from './scales.js';

const COLOURS = 8;

interface ChartProps {
  readonly label: string;
  readonly data: ChartData;
  /** Every series of every split, so that each keeps its colour. */
  readonly names: readonly (string | null)[];
  readonly asTable?: boolean;
  /** For a series that gets no colour of the palette, such as the unmatched rows. */
  readonly greyed?: string;
  /** The values are rounded percentages of each x. */
  readonly isShares?: boolean;
}

function shown(value: string | null | undefined): ComponentChildren {
  if (value === undefined) return <span class="faint">–</span>;
  return value === null ? <span class="toned warn">not known</span> : grouped(value);
}

export function Chart({ label, data, names, asTable, greyed, isShares }: ChartProps): VNode {
  const [frame, size] = useSize();
  const [pointed, setPointed] = useState<number | undefined>(undefined);
  const xs = [...new Set(data.points.map(({ x }) => x))];
  const series = names.flatMap((name, index): Series[] => {
    const own = new Map(data.points.filter((point) => point.series === name).map(({ x, value }) => [x, value]));
    const colour = name === greyed ? 'var(--line-strong)' : `var(--series-${index % COLOURS})`;
    return own.size > 0 ? [{ name: name ?? 'null', colour, values: xs.map((x) => own.get(x)) }] : [];
  });
  const axis = axisOver(xs, data.x_type, data.type === 'bar');
  const hasTotal = data.is_stacked && !isShares && series.length > 1;
  const totalAt = (index: number): string | null =>
    exactSum(series.map(({ values }) => values[index]).filter((value) => value !== undefined)) ?? null;
  const fields: Field<number>[] = [
    ...series.map(({ name, values }): Field<number> => [name, (index) => shown(values[index]), 'number']),
    ...(hasTotal
      ? [['Total', (index) => <strong>{shown(totalAt(index))}</strong>, 'number'] satisfies Field<number>]
      : []),
  ];

  function pointAt({ offsetX }: PointerEvent): void {
    const place = (offsetX - PAD.left) / (size.width - PAD.left - PAD.right);
    const distances = axis.middles.map((middle) => Math.abs(middle - place));
    setPointed(distances.indexOf(Math.min(...distances)));
  }
  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    setPointed(Math.max(0, Math.min(xs.length - 1, (pointed ?? 0) + step)));
  }

  const at = pointed !== undefined && pointed < xs.length ? pointed : undefined;
  const side = (axis.middles[at ?? 0] ?? 0) > 0.5 ? 'left' : 'right';
  return (
    <>
      {asTable && <Table rows={[...xs.keys()]} fields={[[data.x_name, (index) => xs[index] ?? 'null'], ...fields]} />}
      <div class="chart" hidden={asTable}>
        <div
          ref={frame}
          class="plot"
          role="application"
          aria-label={`${label}. The arrow keys read its values.`}
          // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the arrow keys
          tabIndex={0}
          onPointerMove={pointAt}
          onPointerLeave={() => setPointed(undefined)}
          onFocus={() => setPointed(pointed ?? xs.length - 1)}
          onBlur={() => setPointed(undefined)}
          onKeyDown={onKeyDown}
        >
          {size.width > 0 && (
            <Plot type={data.type} isStacked={data.is_stacked} {...{ axis, series, size, isShares }} pointed={at} />
          )}
          <div class={`tip ${side}`} role="status" hidden={at === undefined}>
            {at !== undefined && <strong>{xs[at] ?? 'null'}</strong>}
            {at !== undefined &&
              fields.map(([name, cell], index) => (
                <div key={name}>
                  <i style={{ background: series[index]?.colour }} />
                  <span>{name}</span>
                  {cell(at)}
                </div>
              ))}
          </div>
        </div>
        <ul class="legend">
          {names.length > 1 &&
            series.map(({ name, colour }) => (
              <li key={name}>
                <i style={{ background: colour }} />
                {name}
              </li>
            ))}
          {data.points.some(({ value }) => value === null) && (
            <li class="toned warn">? A row has no value, so its sum is not known</li>
          )}
        </ul>
      </div>
    </>
  );
}
