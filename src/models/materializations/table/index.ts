import { buildModel, replaceRows } from '../../model.js';
import type { Materialization } from '../materialization.js';

export const table: Materialization = {
  name: 'table',
  build: (model, context) =>
    buildModel(model, context, { storage: 'table', write: (sql) => replaceRows(model, context, sql) }),
};
