import type { VNode } from 'preact';
import type { Size } from '../parts/size.js';
import { type Axis, ticksOver, tickText } from './scales.js';

export interface Series {
  readonly name: string;
  readonly colour: string;
  /** For each x. Undefined where it has no rows, and null where its value is not known. */
  readonly values: readonly (string | null | undefined)[];
}

interface PlotProps {
  readonly type: 'bar' | 'line';
  readonly isStacked: boolean;
  readonly isShares?: boolean;
  readonly axis: Axis;
  readonly series: readonly Series[];
  readonly size: Size;
  readonly pointed?: number;
}

export const PAD = { left: 48, right: 12, top: 10, bottom: 26 } as const;

/** Where each value starts and ends. Negative values stack downwards. */
function spansOf({ axis, series, isStacked }: PlotProps): ([number, number] | undefined)[][] {
  const ends = axis.middles.map(() => ({ up: 0, down: 0 }));
  return series.map(({ values }) =>
    ends.map((end, index) => {
      const value = Number(values[index] ?? Number.NaN);
      if (!Number.isFinite(value)) return undefined;
      if (!isStacked) return [0, value];
      const side = value < 0 ? 'down' : 'up';
      end[side] += value;
      return [end[side] - value, end[side]];
    }),
  );
}

export function Plot(props: PlotProps): VNode {
  const { type, isStacked, isShares, axis, series, size, pointed } = props;
  const spans = spansOf(props);
  const ticks = ticksOver(isShares ? [100] : spans.flat().map((span) => span?.[1] ?? 0));
  const [low = 0, high = 1] = [ticks[0], ticks.at(-1)];
  const [width, height] = [size.width - PAD.left - PAD.right, size.height - PAD.top - PAD.bottom];
  const x = (index: number): number => PAD.left + (axis.middles[index] ?? 0) * width;
  const y = (value: number): number => PAD.top + ((high - value) / (high - low)) * height;
  const band = Math.max(2, axis.band * width);
  const barsWidth = Math.max(2, Math.min(band * 0.68, isStacked ? 72 : 56 * series.length));
  const barWidth = isStacked ? barsWidth : barsWidth / series.length;

  let labelledTo = -Infinity;
  const labels = axis.labels.flatMap((whole, index) => {
    const text = whole.length > 18 ? `${whole.slice(0, 17)}…` : whole;
    const half = text.length * 3.2 + 3;
    const middle = Math.min(x(index), size.width - half);
    if (middle - half < labelledTo) return [];
    labelledTo = middle + half + (text.length > 8 ? 12 : 0);
    return (
      <text key={index} x={middle} y={size.height - 7} text-anchor="middle">
        {text}
      </text>
    );
  });
  // A line does not cross a time that has no value.
  const isJoined = (own: (typeof spans)[number], index: number): boolean =>
    own[index - 1] !== undefined && x(index) - x(index - 1) <= axis.band * width * 1.5;

  return (
    <svg width={size.width} height={size.height} aria-hidden="true">
      {pointed !== undefined && (
        <rect class="pointed" x={x(pointed) - band / 2} y={PAD.top} width={band} height={height} />
      )}
      {ticks.map((tick) => (
        <g key={tick}>
          <line class={tick === 0 ? 'zero' : undefined} x1={PAD.left} x2={PAD.left + width} y1={y(tick)} y2={y(tick)} />
          <text x={PAD.left - 8} y={y(tick) + 4} text-anchor="end">
            {tickText(tick)}
            {isShares && '%'}
          </text>
        </g>
      ))}
      {labels}
      {spans.map((own, at) => (
        <g key={at} style={{ color: series[at]?.colour }}>
          {type === 'line' && (
            <path
              class="line"
              d={own
                .map((span, index) => (span ? `${isJoined(own, index) ? 'L' : 'M'}${x(index)},${y(span[1])}` : ''))
                .join('')}
            />
          )}
          {own.map((span, index) => {
            if (!span) return null;
            if (type === 'line') return <circle key={index} cx={x(index)} cy={y(span[1])} r={band > 8 ? 3 : 1.5} />;
            const left = x(index) - barsWidth / 2 + (isStacked ? 0 : at * barWidth);
            return (
              <rect
                key={index}
                class="bar"
                x={left}
                y={y(Math.max(...span))}
                width={barWidth}
                height={Math.abs(y(span[0]) - y(span[1]))}
                rx="2"
              />
            );
          })}
        </g>
      ))}
      {axis.labels.map(
        (_label, index) =>
          series.some(({ values }) => values[index] === null) && (
            <text key={index} class="unknown" x={x(index)} y={PAD.top + 12} text-anchor="middle">
              ?
            </text>
          ),
      )}
    </svg>
  );
}
