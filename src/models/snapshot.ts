export { SNAPSHOT_COLUMNS } from './materializations/snapshot/versions.js';
