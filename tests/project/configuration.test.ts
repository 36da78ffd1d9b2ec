import { Ajv } from 'ajv';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ConfigError, load } from '../../src/index.js';
import { modelConfigSchema } from '../../src/models/materializations/registry.js';
import { listFiles } from '../../src/project/files.js';
import { jsonSchemas } from '../../src/project/json-schemas.js';
import { parseYaml, readYaml } from '../../src/project/yaml-file.js';
import { REGISTRY } from '../../src/runner/load.js';
import { checkout, invoice, lines, map, money, TestProject } from '../support/project.js';

function problems(project) {
  try {
    project.compile();
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    return error.message.split('\n');
  }
  return [];
}

const contract = (...mappings) =>
  lines(
    'document_type: invoice',
    'mappings:',
    '  - { source_column: id, target_column: Invoice.externalId, target_type: string }',
    ...mappings,
  );

afterEach(() => vi.unstubAllEnvs());

describe('configuration errors', () => {
  it('come all at once, each with its place and a suggestion', () => {
    const p = new TestProject({ thraeds: 2 }).feed('a', {}, { formt: 'csv' });
    p.write(
      'contracts/a/contract.yaml',
      contract('  - source_column: x', '    target_column: x', '    taget_type: string', 'cdc: { mode: latst }'),
    );
    expect(problems(p)).toEqual([
      'contracts/a/contract.yaml:6:5  unknown key "taget_type"; did you mean "target_type"?',
      'contracts/a/contract.yaml:7:8  "mode" cannot be "latst"; did you mean "latest"?',
      'contracts/a/source.yaml:5:3  unknown key "formt"; did you mean "format"?',
      'profiles.yml:6:7  unknown key "thraeds"; did you mean "threads"?',
    ]);
  });

  it.each([
    [invoice([map('a', 'a', 'decimal')]), /unknown type "decimal"; write decimal\(p,s\)/],
    [invoice([map('a', 'a', 'intger')]), /did you mean "integer"/],
    [invoice([{ ...map('a'), value: 'x' }]), /exactly one of source_column, value and expression/],
    [invoice([map('a', 'external_id')]), /"external_id" is already the target/],
    [invoice([money('a', { default: '1.005' })]), /"1.005" is not a plainly written decimal\(18,2\)/],
    [invoice([map('a', 'a', 'string', { date_order: 'dmy' })]), /date_order applies to a date or timestamp/],
    [invoice([map('a', 'a', 'timestamp', { timezone: 'Sydney' })]), /unknown time zone "Sydney"/],
    [
      invoice([], { cdc: { key: ['external_di'] } }),
      /cdc.key needs a header column "external_di".*did you mean "external_id"/,
    ],
    [invoice([map('a', 'one[].a'), map('b', 'two[].b')]), /one list of lines/],
    [invoice([map('a', 'lines[].a')], { cdc: { mode: 'append' } }), /lines need mode latest/],
    [invoice([], { cdc: { mode: 'latest_file' } }), /needs document.file_date/],
  ])('name what is wrong with contract %#', (written, expected) => {
    expect(problems(new TestProject().feed('a', written)).join('\n')).toMatch(expected);
  });

  it.each([
    [
      invoice([map('a', 'a', 'integer')], { feed: 'b' }),
      /"a" is integer here but string in contracts\/a\/contract.yaml/,
    ],
    [invoice([map('a')], { feed: 'b', entity_code: 'n1' }), /write the entity as "N1"/],
    [invoice([map('a')], { feed: 'b', cdc: { sequence_by: 'a' } }), /cdc.sequence_by must be \[\]/],
    [invoice([map('a')], { feed: 'b', cdc: { key: 'a' } }), /cdc.key must be \[external_id\]/],
    [invoice([map('a')]), /is also the feed billing_north_n1_invoice/],
  ])('name feeds of one document that disagree %#', (other, expected) => {
    const p = new TestProject().feed('a', invoice([map('a')])).feed('b', other);
    expect(problems(p).join('\n')).toMatch(expected);
  });

  it('point at a connection that is not there, a lone contract and Python', () => {
    const p = new TestProject().feed('a', invoice([]));
    p.write('contracts/a/source.yaml', {
      connection: { connection_ref: 'inbx' },
      transformations: { custom_module: 'x.y' },
    });
    p.write('contracts/b/contract.yaml', invoice([]));
    expect(problems(p)).toEqual([
      expect.stringMatching(/no connection "inbx"; did you mean "inbox"/),
      expect.stringMatching(/Python is not run; write this transformation as contracts\/a\/transform.sql/),
      expect.stringMatching(/^contracts\/b\/contract.yaml {2}no source.yaml/),
    ]);
  });

  it('explain a variable without quotes, and a file that is not UTF-8', () => {
    expect(() => parseYaml('path: {{env_var "X"}}', 'f.yml')).toThrow(
      /f.yml:1:\d+ {2}a value that starts with \{\{ needs quotes/,
    );
    const p = new TestProject().write('models/gold/a.sql', Buffer.from("\nselect 'Åsa'", 'latin1'));
    expect(problems(p)).toEqual(['models/gold/a.sql:2  this is not UTF-8 text; save the file as UTF-8']);
  });
});

describe('YAML as people save it', () => {
  it.each(['1E5', '010', '0x1F', '1.10', '15', 'NO'])('keeps the unquoted entity code %s', (code) => {
    const p = new TestProject().feed('a', {}).write('contracts/a/contract.yaml', `entity_code: ${code}\n${contract()}`);
    expect(load({ projectDir: p.dir }).feeds[0].contract.entity_code).toBe(code);
  });

  it.each(['utf8', 'utf16le'])('reads %s with a byte-order mark and CRLF', (encoding) => {
    const text = `\ufeffregion: Malmö\n${contract()}`.replaceAll('\n', '\r\n');
    const p = new TestProject().feed('a', {}).write('contracts/a/contract.yaml', Buffer.from(text, encoding));
    expect(load({ projectDir: p.dir }).feeds[0].name).toBe('billing_malmö_invoice');
  });
});

describe('variables in connections', () => {
  const connections = { other: { type: 'folder', path: '{{env_var "OTHER_DIR"}}' } };

  it('are needed only by a command that uses the connection', async () => {
    const p = new TestProject({ connections }).feed('a', invoice([]));
    p.write('contracts/a/source.yaml', { connection: { connection_ref: 'other' } });
    await p.run({ command: 'models' });
    await expect(p.run()).rejects.toThrow(/profiles.yml:\d+:\d+ {2}environment variable OTHER_DIR is not set/);
    vi.stubEnv('OTHER_DIR', 'inbox');
    await p.deliver('1.csv', lines('id', '7')).run();
    expect(await p.rows('select external_id from silver.billing_invoice')).toEqual(['7']);
  });

  it('that are secret reach no output', async () => {
    vi.stubEnv('DIR_SECRET', 'hush-hush-folder');
    const p = new TestProject({ connections: { inbox: { type: 'folder', path: "{{ env_var('DIR_SECRET') }}" } } }).feed(
      'a',
      invoice([]),
    );
    const { text } = await p.cli(1, 'run', 'all');
    const stored = await p.rows('select message from ops.node_runs');
    expect(text).toMatch(/\*\*\*\*\* does not exist/);
    expect([text, p.read('target/run_results.json'), ...stored].join()).not.toContain('hush-hush');
  });
});

it('warns of a master pipeline that names no feed', () => {
  const p = new TestProject().feed('a', invoice([]));
  p.write('contracts/billing_master.yaml', {
    pipelines: [{ entity_code: 'N1', region: 'north', document_types: ['invoices'] }],
  });
  const project = load({ projectDir: p.dir });
  expect(project.feeds[0].enabled).toBe(false);
  expect(project.warnings[0].message).toBe('no feed under contracts/ is north/N1 invoices');
});

describe('the JSON Schemas', () => {
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const schemas = jsonSchemas(modelConfigSchema, REGISTRY);
  const kindOf = (file) =>
    /(source|master|profiles)\.ya?ml$/.exec(file)?.[1] ?? (file.startsWith('contracts/') ? 'contract' : 'properties');

  it("accept the root project's files", () => {
    const files = [
      'profiles.yml',
      ...['contracts', 'models', 'seeds'].flatMap((folder) => listFiles(checkout, folder)),
    ];
    for (const file of files.filter((name) => /\.ya?ml$/.test(name))) {
      // What other contracts extend need not be complete, just as one that extends another.
      const isShared = kindOf(file) === 'contract' && !file.endsWith('/contract.yaml');
      const data = { ...(isShared && { extends: 'other.yaml' }), ...readYaml(checkout, file).data };
      expect(ajv.validate(schemas[kindOf(file)], data), `${file} ${ajv.errorsText()}`).toBe(true);
    }
  });

  it('refuse a misspelt key', () => {
    expect(
      ajv.validate(schemas.contract, invoice([{ source_column: 'a', target_column: 'a', taget_type: 'string' }])),
    ).toBe(false);
    expect(ajv.validate(schemas.properties, { models: [{ name: 'a', config: { materialised: 'table' } }] })).toBe(
      false,
    );
  });
});
