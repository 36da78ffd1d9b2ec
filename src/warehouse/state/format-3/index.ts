import { EVENTS_3 } from './events.js';
import { FEEDS_3 } from './feeds.js';
import { HEALTH_3 } from './health.js';
import { LINES_3 } from './lines.js';
import { NODES_3 } from './nodes.js';
import { PUSH_3 } from './push.js';
import { STORE_3 } from './store.js';

export const FORMAT_3: string = [FEEDS_3, LINES_3, EVENTS_3, NODES_3, PUSH_3, STORE_3, HEALTH_3].join('\n');
