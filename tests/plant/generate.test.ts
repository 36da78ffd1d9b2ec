import fc from 'fast-check';
import { expect, it } from 'vitest';
import { assign, volumeOf } from '../../src/connectors/pi/pipelines/assign.js';
import { load } from '../../src/index.js';
import { TestProject } from '../support/project.js';
import { plantProject } from './support.js';

const simulated = (simulator) => ({ connections: { pi: { type: 'pi', simulate: true, simulator } } });
const generate = async (project, ...args) =>
  JSON.parse((await project.cli(0, 'pi', 'generate', ...args, '--json')).stdout);

function tagsByPipeline({ dir }) {
  const feeds = load({ projectDir: dir }).feeds.filter(({ source }) => source.pi.read === 'recorded');
  return Object.fromEntries(feeds.map(({ contract, source }) => [contract.feed, source.pi.tags]));
}

it('gives every tag one pipeline within the limits, and moves none when more come', () => {
  const tag = fc.record({ name: fc.nat(60).map(String), group: fc.constantFrom('a', 'b'), volume: fc.nat(12) });
  const limits = fc.record({ tags: fc.integer({ min: 1, max: 5 }), volume: fc.integer({ min: 1, max: 20 }) });
  fc.assert(
    fc.property(fc.uniqueArray(tag, { selector: ({ name }) => name }), fc.nat(10), limits, (tags, split, most) => {
      const first = assign([], tags.slice(0, split), most, 1).map((each) => ({ ...each, kept: each.added }));
      const second = assign(first, tags, most, first.length + 1);
      expect(second.slice(0, first.length).map(({ name, kept }) => [name, kept])).toEqual(
        first.map(({ name, kept }) => [name, kept]),
      );
      expect(new Set(second.map(({ name }) => name)).size).toBe(second.length);
      const held = second.map(({ kept, added }) => [...kept, ...added]);
      expect(
        held
          .flat()
          .map(({ name }) => name)
          .sort(),
      ).toEqual(tags.map(({ name }) => name).sort());
      for (const [index, own] of held.entries()) {
        expect(own.length).toBeLessThanOrEqual(most.tags);
        if (own.length > 1) expect(volumeOf(own)).toBeLessThanOrEqual(most.volume);
        expect(new Set(own.map(({ group }) => group))).toEqual(new Set([second[index].group]));
      }
    }),
    { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 500) },
  );
});

it('keeps assignments and edits, and adds new tags and plants', async () => {
  const project = plantProject();
  const file = 'contracts/pi/pipeline3/timeseries/source.yaml';
  project.write(file, `# Ours.\n${project.read(file)}  look_back: 6h\n`);
  const before = tagsByPipeline(project);
  expect((await generate(project, '*')).files).toEqual([]);

  const grown = "simulate: true, simulator: { units: 3, plants: 'Adelaide, Sydney, Brisbane' }";
  project.write('profiles.yml', project.read('profiles.yml').replace('simulate: true', grown));
  const { warnings } = await generate(project, '*');
  const after = tagsByPipeline(project);
  expect(after.pipeline2).toEqual(before.pipeline2);
  expect(warnings[0]).toMatch(/pipeline2.* has Melbourne_Flow_01, which the server lacks/);
  const newOfSydney = ['Flow', 'Lab', 'Pressure', 'Pump', 'Temp'].map((kind) => `Sydney_${kind}_03`);
  expect(after.pipeline3).toEqual([...before.pipeline3, ...newOfSydney]);
  expect(after.pipeline4.map((name) => name.split('_')[0])).toEqual(Array(15).fill('Adelaide'));
  expect(project.read(file)).toMatch(/^# Ours\..*look_back: 6h/s);
});

it('starts a project that has no contracts, by list and then by count', async () => {
  const project = new TestProject(simulated({ plants: ['A', 'B'], units: 1 }));
  project.write('groups.yml', { critical: ['*_Pressure_*', 'a_temp_01'], other: 'A_*' });
  await generate(project, '--list', 'groups.yml');
  await generate(project, '*', '--by', 'count', '--max-tags', '3');
  expect(tagsByPipeline(project)).toEqual({
    pipeline1: ['A_Pressure_01', 'B_Pressure_01', 'A_Temp_01'],
    pipeline2: ['A_Flow_01', 'A_Lab_01', 'A_Pump_01'],
    pipeline3: ['B_Flow_01', 'B_Lab_01', 'B_Pump_01'],
    pipeline4: ['B_Temp_01'],
  });
  expect(project.compile().graph.nodes.map(({ name }) => name)).toContain('bronze.pi_event_frames_pipeline4');
});

it('groups by the values of the last day, and writes nothing in a dry run', async () => {
  const project = new TestProject(simulated({ plants: ['A'], units: 1 }));
  // Temperature and pressure have about 144 values a day, flow 48, the pump 12 and the laboratory none yet.
  const { pipelines } = await generate(project, '*', '--max-values', '175', '--dry-run');
  expect(pipelines.map(({ added }) => added.join().replace(/Temp|Pressure/, 'Fast'))).toEqual([
    'A_Fast_01,A_Pump_01,A_Lab_01',
    'A_Fast_01',
    'A_Flow_01',
  ]);
  expect(project.files('.')).toEqual(['profiles.yml']);
});

it.each([
  [[], /name the tags to read/],
  [['*', '--max-tags', '0'], /--max-tags takes a whole number/],
  [['*', '--plant-regex', '^\\w+'], /with one group/],
  [['*', '--connection', 'py'], /did you mean "pi"/],
])('refuses %j', async (args, words) => {
  expect((await new TestProject(simulated({})).cli(2, 'pi', 'generate', ...args)).text).toMatch(words);
});
