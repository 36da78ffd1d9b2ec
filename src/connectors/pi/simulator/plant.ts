import { createHash } from 'node:crypto';
import type { PiSimulation } from '../settings.js';
import { DAY_MS } from '../time.js';
import type { TimedValue } from '../values.js';
import type { SimulatedElement, SimulatedFrame, SimulatedPoint, SimulatedSystem } from './system.js';

// Everything is a function of a name and a time, so runs agree on the past and each finds what has happened since.

type Reading = Omit<TimedValue, 'Timestamp'>;

interface Sensor {
  readonly kind: string;
  readonly type?: string;
  readonly units?: string;
  readonly every: number;
  /** How long a value takes to reach the archive. */
  readonly delay?: number;
  read(chance: number, at: number): Reading[];
}

const BATCH_MS = DAY_MS / 3;
const BAD_INPUT: Reading = { Value: { Name: 'Bad Input', Value: 255, IsSystem: true }, Good: false };

export function madeUpPlant({ plants, units, interval }: PiSimulation): SimulatedSystem {
  const element = (template: string, ...path: string[]): SimulatedElement => ({
    id: guid(path.join()),
    path,
    template,
  });
  const numbers = Array.from({ length: units }, (_unit, index) => String(index + 1).padStart(2, '0'));
  const places = plants.flatMap((plant) => numbers.map((number) => [plant, number] as const));
  const unitElements = places.map(([plant, number]) => element('Unit', plant, `Unit ${number}`));
  const batchesOf = (slot: number): SimulatedFrame[] => unitElements.flatMap((unit) => batch(unit, slot));
  return {
    points: places.flatMap(([plant, number]) =>
      sensors(interval).map((sensor) => point(`${plant}_${sensor.kind}_${number}`, sensor)),
    ),
    elements: [...plants.map((plant) => element('Plant', plant)), ...unitElements],
    frames(fromMs): SimulatedFrame[] {
      const first = Math.floor(fromMs / BATCH_MS);
      const length = Math.floor(Date.now() / BATCH_MS) - first + 1;
      return Array.from({ length }, (_slot, index) => batchesOf(first + index)).flat();
    },
    frame: (id) => batchesOf(Number.parseInt(id.slice(0, 8), 16)).find((frame) => frame.id === id),
  };
}

function sensors(interval: number): Sensor[] {
  const state = (isOn: boolean): object => ({ Name: isOn ? 'Running' : 'Stopped', Value: +isOn, IsSystem: false });
  return [
    { kind: 'Temp', units: 'deg C', every: interval, read: analog(80) },
    { kind: 'Pressure', units: 'kPa', every: interval, read: analog(350) },
    { kind: 'Flow', units: 'm3/h', every: interval * 3, read: analog(42) },
    { kind: 'Pump', type: 'Digital', every: interval * 12, read: (chance) => [{ Value: state(chance > 0.2) }] },
    { kind: 'Lab', units: 'pH', every: DAY_MS, delay: 8 * DAY_MS, read: analog(7) },
  ];
}

/** A daily swing with noise. Now and then the input fails, or a corrected value joins another at its timestamp. */
function analog(level: number): Sensor['read'] {
  return (chance, at) => {
    if (chance < 0.005) return [BAD_INPUT];
    const swing = Math.sin((2 * Math.PI * at) / DAY_MS) / 10 + (chance - 0.5) / 25;
    const Value = Math.round(level * (1 + swing) * 100) / 100;
    if (chance < 0.99) return [{ Value }];
    return [
      { Value: level * 2, Questionable: true },
      { Value, Substituted: true },
    ];
  };
}

function point(name: string, { type, units, every, delay = 0, read }: Sensor): SimulatedPoint {
  const id = Number.parseInt(guid(name).slice(-12), 16);
  return {
    id,
    name,
    type,
    units,
    *values(fromMs): Iterable<TimedValue> {
      for (let step = Math.floor(fromMs / every); step * every <= Date.now() - delay; step++) {
        for (const reading of read(chanceOf(id, step), step * every))
          yield { Timestamp: time(step * every), ...reading };
      }
    },
  };
}

/** A batch a shift, so the latest is always open. Its first hour is a child frame. */
function batch(element: SimulatedElement, slot: number): SimulatedFrame[] {
  const start = slot * BATCH_MS;
  const frame = (template: string, length: number): SimulatedFrame => ({
    id: slot.toString(16).padStart(8, '0') + guid(element.id + template).slice(8),
    name: `${element.path.join(' ')} ${template} ${slot}`,
    start: time(start),
    end: start + length <= Date.now() ? time(start + length) : undefined,
    template,
    element,
  });
  return [
    { ...frame('Batch', BATCH_MS), attributes: { Product: `Grade ${'ABC'[slot % 3]}`, 'Target tonnes': 12.5 } },
    { ...frame('Heating', BATCH_MS / 8), isChild: true },
  ];
}

function time(ms: number): string {
  return new Date(ms).toISOString().replace('.000', '');
}

function guid(text: string): string {
  const hex = createHash('sha256').update(text).digest('hex');
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

/** From 0 to 1, and the same each time. */
function chanceOf(id: number, step: number): number {
  const mixed = Math.imul(id ^ step, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}
