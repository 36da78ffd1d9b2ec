import { literal, splitName } from '../../../core/sql.js';
import { neighboursOf, type ProofJob } from '../../../push/proof/job.js';
import { allDocuments } from '../../../push/records/job.js';
import type { MacroCall } from '../../../push/render.js';
import { comparisonCall } from '../comparison.js';
import { factsOf, PARENT_PATHS, TYPE_NAMES } from '../compile/record-types.js';
import type { NetSuiteEndpoint } from '../job.js';
import { ID_KEY, PERIOD_VALUES, recordsSql } from '../sql.js';

/** What the macros of the proof read. */
export function macroCall(job: ProofJob & NetSuiteEndpoint): Required<MacroCall> {
  const { documents, compiled, master, scope, connection } = job;
  const { values, inputs } = comparisonCall(connection);
  const nameOf = ({ document }: { document: string }): string => splitName(document)[1];
  const own = documents.map(nameOf);
  const erased = documents.flatMap((one) =>
    one.erased ? `select ${literal(nameOf(one))} as document, entity_code, source_id from (${one.erased.sql})` : [],
  );
  return {
    values: {
      ...values,
      ...PERIOD_VALUES,
      record_types: TYPE_NAMES,
      parents: PARENT_PATHS,
      id_key: ID_KEY,
      kind_of_type: `case record_type ${TYPE_NAMES.map((type) => `when '${type}' then '${factsOf(type).kind}'`).join(' ')} end`,
      documents: own,
      // A list in SQL cannot be empty.
      other_documents: [
        '',
        ...allDocuments(compiled)
          .map(nameOf)
          .filter((name) => !own.includes(name)),
      ],
      // Each reports what is left of its own former documents.
      other_domains: neighboursOf(job).flatMap(({ domain }) =>
        `${master.domain}_`.startsWith(`${domain}_`) ? [] : domain,
      ),
      is_selection: scope.documents !== undefined,
      redates: master.settings.on_closed === 'redate',
      currencies: Object.entries(master.settings.references.currency ?? {}).map(([name, id]) => [String(id), name]),
      gives_tax: `regexp_matches(payload, '"(tax1Amt|taxAmount)":')`,
      added_amounts: ['tax2Total', 'shippingCost', 'handlingCost', 'discountTotal'],
    },
    inputs: {
      ...inputs,
      records: 'select * exclude (record_id) from _wanted',
      deleted: `from (${recordsSql(documents, 'deletedSql')}) semi join (from _others where problem = 'deleted in the source') using (id_key)`,
      erased: erased.join(' union all ') || "select '' as document, '' as entity_code, '' as source_id where false",
    },
  };
}
