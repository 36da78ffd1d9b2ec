import { readsRelativePath } from '../../../compile/sql-text.js';
import { buildModel } from '../../model.js';
import type { Materialization } from '../materialization.js';

export const view: Materialization = {
  name: 'view',
  build: (model, context) =>
    buildModel(model, context, {
      storage: 'view',
      async write(sql) {
        await context.store.tables.createView(context.session, model.name, sql);
        // A reader in another folder could not follow a relative path, so such a view is published as rows.
        return { message: 'view', viewSql: readsRelativePath(sql) ? undefined : sql };
      },
    }),
};
