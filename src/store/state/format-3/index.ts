import { FEEDS_3 } from './feeds.js';
import { LINES_3 } from './lines.js';
import { PUSH_3 } from './push.js';

export const FORMAT_3: string = FEEDS_3 + LINES_3 + PUSH_3;
