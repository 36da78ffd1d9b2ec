import type { VNode } from 'preact';
import type { SiteInfo } from '../../routes/site.js';
import type { IconName } from '../parts/icon.js';
import type { Place } from '../router.js';
import { CataloguePage } from './catalogue.js';
import { ChartsPage } from './charts.js';
import { DataPage } from './data.js';
import { HealthPage } from './health.js';
import { LineagePage } from './lineage.js';
import { MatchingPage } from './matching.js';
import { NodePage } from './node.js';
import { PushPage } from './push.js';
import { RejectsPage } from './rejects.js';
import { RunsPage } from './runs.js';
import { TracePage } from './trace.js';

export interface PageEntry {
  readonly name: IconName | 'node';
  /** A page with a label is in the menu. */
  readonly label?: string;
  readonly group: 'Pipeline' | 'Figures' | 'Project';
  readonly View: (place: Place) => VNode;
  isOffered?(site: SiteInfo): boolean;
}

/** The pages of the group Project need no data, and make up the static site. */
export const PAGES: readonly PageEntry[] = [
  { name: 'health', label: 'Health', group: 'Pipeline', View: HealthPage },
  { name: 'runs', label: 'Runs', group: 'Pipeline', View: RunsPage },
  { name: 'rejects', label: 'Rejects', group: 'Pipeline', View: RejectsPage },
  { name: 'trace', label: 'Trace', group: 'Pipeline', View: TracePage },
  {
    name: 'matching',
    label: 'Matching',
    group: 'Pipeline',
    View: MatchingPage,
    isOffered: (site) => site.has_matching,
  },
  {
    name: 'push',
    label: 'Push',
    group: 'Pipeline',
    View: PushPage,
    isOffered: (site) => site.has_push || site.has_outputs || site.has_reconciliations,
  },
  { name: 'charts', label: 'Charts', group: 'Figures', View: ChartsPage },
  { name: 'data', label: 'Data', group: 'Figures', View: DataPage },
  { name: 'lineage', label: 'Lineage', group: 'Project', View: LineagePage },
  { name: 'catalogue', label: 'Catalogue', group: 'Project', View: CataloguePage },
  { name: 'node', group: 'Project', View: NodePage },
];
