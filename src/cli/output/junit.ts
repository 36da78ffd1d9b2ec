import { groupBy } from '../../core/collections.js';
import { splitName } from '../../core/sql.js';
import type { NodeResult, RunReport } from '../../nodes/results.js';
import { printable } from './print.js';
import { formatTable } from './table.js';

function escaped(text: string): string {
  // XML cannot hold these characters even as references.
  const legal = printable(text).replace(/[\ufffe\uffff]|\p{Cs}/gu, '\ufffd');
  return legal.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Models and refused files are cases too, so that CI never shows green for a run that failed. */
export function junitXml({ results, elapsed_time }: RunReport): string {
  const refused = results.flatMap(({ refused: files = [] }) =>
    files.map(
      ({ feed, file, message }): NodeResult => ({
        name: `${feed}.${file}`,
        resource_type: 'file',
        status: 'error',
        message,
        execution_time: 0,
      }),
    ),
  );
  const cases = [...results, ...refused];
  const suites = Array.from(
    groupBy(cases, ({ resource_type }) => resource_type),
    ([type, own]) => [`  <testsuite name="${type}" ${counts(own)}>`, ...own.map(testCase), '  </testsuite>'].join('\n'),
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="bluebill" ${counts(cases)} time="${elapsed_time}">`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n');
}

function counts(results: readonly NodeResult[]): string {
  const count = (status: string): number => results.filter((result) => result.status === status).length;
  return `tests="${results.length}" failures="${count('fail')}" errors="${count('error')}" skipped="${count('skipped')}"`;
}

const ELEMENTS: Readonly<Record<string, string>> = { fail: 'failure', error: 'error', skipped: 'skipped' };

function testCase({ name, status, message = '', sample, execution_time }: NodeResult): string {
  const [schema, own] = splitName(name).map(escaped);
  const opening = `    <testcase classname="${schema}" name="${own}" time="${execution_time}"`;
  const detail = escaped([message, ...(sample ? [formatTable(sample)] : [])].join('\n'));
  const element = ELEMENTS[status];
  if (element)
    return `${opening}><${element} message="${escaped(message.split('\n')[0] ?? '')}">${detail}</${element}></testcase>`;
  return status === 'warn' ? `${opening}><system-out>${detail}</system-out></testcase>` : `${opening}/>`;
}
