export { examineFormats as examineSpelling } from './value-formats.js';
