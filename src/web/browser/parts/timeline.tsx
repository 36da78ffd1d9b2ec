import type { VNode } from 'preact';
import type { RunDetail, Step } from '../../routes/runs.js';
import { counted, duration } from '../format.js';
import { href } from '../router.js';
import { Empty, toneOf } from './basics.js';

const HAS_PAGE = ['model', 'seed', 'snapshot', 'push'];

const isTrouble = ({ status }: Step): boolean => ['bad', 'warn'].includes(toneOf(status));

/** With more nodes than `most`, it keeps those with a warning or failure, then the slowest. */
export function Timeline({ run, most = Infinity }: { run: RunDetail; most?: number }): VNode {
  if (run.nodes.length === 0)
    return <Empty title="Nothing to do">No model or test had anything new in this run.</Empty>;
  const startOf = ({ started_at }: Step): number => (Date.parse(started_at) - Date.parse(run.started_at)) / 1000;
  const length = run.nodes.reduce((end, node) => Math.max(end, startOf(node) + node.seconds), run.seconds || 0.001);
  const ranked = run.nodes.toSorted((a, b) => Number(isTrouble(b)) - Number(isTrouble(a)) || b.seconds - a.seconds);
  const shown = new Set(ranked.slice(0, most));
  const share = (seconds: number): string => `${(100 * Math.max(0, seconds)) / length}%`;
  return (
    <>
      <ol class="timeline">
        {run.nodes
          .filter((node) => shown.has(node))
          .map((node) => (
            <li
              key={node.name}
              title={`${node.name}: ${node.status}${node.row_count === null ? '' : `, ${counted(node.row_count, 'row')}`}`}
            >
              {HAS_PAGE.includes(node.resource_type) ? (
                <a href={href('node', node.name)}>{node.name}</a>
              ) : (
                <span>{node.name}</span>
              )}
              <span class="track">
                <i class={toneOf(node.status)} style={{ left: share(startOf(node)), width: share(node.seconds) }} />
              </span>
              <span class={isTrouble(node) ? `toned ${toneOf(node.status)}` : 'faint'}>
                {toneOf(node.status) === 'good' ? duration(node.seconds) : node.status}
              </span>
            </li>
          ))}
      </ol>
      {shown.size < run.nodes.length && (
        <footer class="pager">
          <a href={href('runs', run.run_id)}>All {counted(run.nodes.length, 'node')}</a>
        </footer>
      )}
    </>
  );
}
