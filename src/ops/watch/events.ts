import type { AlertReport } from '../health/check-alerts.js';
import type { JobReport } from '../job.js';
import type { MaintainReport } from '../maintain/maintain.js';

export type Trigger =
  | 'start'
  | 'arrival'
  | 'decision'
  | 'stream'
  | 'schedule'
  | 'retry'
  | 'push'
  | 'reconciliation'
  | 'connection'
  | 'project';

export type WatchEvent =
  | {
      readonly type: 'watching';
      /** Feeds whose files are watched, that are streams, and that are read only when a run starts for another reason. */
      readonly watched: readonly string[];
      readonly streamed: readonly string[];
      readonly unwatched: readonly string[];
      readonly next_run_at: string | null;
    }
  | { readonly type: 'run'; readonly trigger: Trigger; readonly report: JobReport; readonly retry_at?: string }
  | { readonly type: 'error'; readonly message: string; readonly retry_at?: string }
  | { readonly type: 'busy'; readonly message: string }
  | { readonly type: 'lost'; readonly connection: string; readonly message: string }
  | { readonly type: 'back'; readonly connection: string }
  | ({ readonly type: 'alerts' } & AlertReport)
  | { readonly type: 'maintained'; readonly report: MaintainReport }
  | { readonly type: 'stopped' };

export type Emit = (event: WatchEvent) => void;
