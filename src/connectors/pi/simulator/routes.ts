import { DAY_MS, parseInstant } from '../time.js';
import type { TimedValue } from '../values.js';
import { found, idIn, type Parameters } from './request.js';
import type { SimulatedElement, SimulatedFrame, SimulatedSystem } from './system.js';

type Route = (system: SimulatedSystem, given: Parameters, webId: string) => object;

const [ARCHIVE, AF_SERVER, DATABASE] = ['SIMULATED-PI', 'SIMULATED-AF', 'Plants'];
const END_OF_TIME = '9999-12-31T23:59:59Z';

/** By path, with * for a WebId. */
export const ROUTES: Readonly<Record<string, Route>> = {
  dataservers: (_system, given) => ({ Items: [listed(given, 'DS', ARCHIVE)] }),
  assetservers: (_system, given) => ({ Items: [listed(given, 'RS', AF_SERVER)] }),
  'assetservers/*/assetdatabases'(_system, given, webId) {
    expectId(webId, 'RS', AF_SERVER);
    return { Items: [listed(given, 'RD', 'Configuration'), listed(given, 'RD', DATABASE)] };
  },
  'dataservers/*/points'({ points }, given, webId) {
    expectId(webId, 'DS', ARCHIVE);
    const filter = given.text('nameFilter', '*');
    const page = given.page(points.filter(({ name }) => matchesPattern(filter, name)));
    return {
      Items: page.map(({ id, name, type = 'Float32', units = '' }) => ({
        ...listed(given, 'DP', name, id),
        Path: `\\\\${ARCHIVE}\\${name}`,
        PointType: type,
        EngineeringUnits: units,
      })),
    };
  },
  'streams/*/recorded'(system, given, webId) {
    given.choice('boundaryType', 'Inside');
    return { Items: valuesOf(system, given, webId, given.maxCount()) };
  },
  'streams/*/summary'(system, given, webId) {
    given.choice('summaryType', 'Count');
    given.choice('calculationBasis', 'EventWeighted');
    return { Items: [{ Type: 'Count', Value: { Value: valuesOf(system, given, webId).length, Good: true } }] };
  },
  'assetdatabases/*/elements'({ elements }, given, webId) {
    expectId(webId, 'RD', DATABASE);
    const isDeep = given.flag('searchFullHierarchy');
    const all = elements.filter(({ path }) => isDeep || path.length === 1).map((each) => elementJson(given, each));
    return { Items: given.page(all.sort((a, b) => a.Name.localeCompare(b.Name))) };
  },
  'assetdatabases/*/eventframes'(system, given, webId) {
    expectId(webId, 'RD', DATABASE);
    given.choice('searchMode', 'Overlapped');
    const [[from, to], isDeep] = [given.range(DAY_MS / 3), given.flag('searchFullHierarchy')];
    const isByName = given.choice('sortField', 'Name', 'StartTime') === 'Name';
    const sortKey = ({ name, start }: SimulatedFrame): string => (isByName ? name : parseInstant(start));
    const frames = system
      .frames(Date.parse(from))
      .filter(({ start, end = END_OF_TIME }) => parseInstant(start) <= to && parseInstant(end) >= from)
      .filter(({ isChild }) => isDeep || !isChild)
      .sort((a, b) => sortKey(a).localeCompare(sortKey(b)));
    return { Items: given.page(frames).map((frame) => frameJson(given, frame)) };
  },
  'eventframes/*': (system, given, webId) => frameJson(given, found(system.frame(idIn(webId, 'Fm')))),
  'streamsets/*/value'(system, _given, webId) {
    const { attributes = {}, start } = found(system.frame(idIn(webId, 'Fm')));
    const timed = (Value: unknown): TimedValue => ({ Timestamp: start, Value, Good: true });
    return { Items: Object.entries(attributes).map(([Name, value]) => ({ Name, Value: timed(value) })) };
  },
};

function listed(
  given: Parameters,
  kind: string,
  name: string,
  id: string | number = name,
): { readonly WebId: string; readonly Id: string | number; readonly Name: string } {
  return { WebId: given.webId(kind, id, name), Id: id, Name: name };
}

function expectId(webId: string, kind: string, id: string): void {
  found(idIn(webId, kind) === id || undefined);
}

function valuesOf({ points }: SimulatedSystem, given: Parameters, webId: string, most = Infinity): TimedValue[] {
  const wanted = Number(idIn(webId, 'DP'));
  const [from, to] = given.range();
  const values: TimedValue[] = [];
  for (const value of found(points.find(({ id }) => id === wanted)).values(Date.parse(from))) {
    const at = parseInstant(value.Timestamp);
    if (at > to || values.length === most) break;
    if (at >= from)
      values.push({ UnitsAbbreviation: '', Good: true, Questionable: false, Substituted: false, ...value });
  }
  return values;
}

function elementJson(
  given: Parameters,
  element: SimulatedElement,
): ReturnType<typeof listed> & Record<string, unknown> {
  return {
    ...listed(given, 'Em', element.path.at(-1) ?? '', element.id),
    Path: ['\\', AF_SERVER, DATABASE, ...element.path].join('\\'),
    Description: element.description ?? '',
    TemplateName: element.template ?? '',
    CategoryNames: element.categories ?? [],
  };
}

function frameJson(given: Parameters, frame: SimulatedFrame): object {
  return {
    ...listed(given, 'Fm', frame.name, frame.id),
    Path: `\\\\${AF_SERVER}\\${DATABASE}\\EventFrames[${frame.name}]`,
    Description: '',
    TemplateName: frame.template ?? '',
    CategoryNames: [],
    StartTime: frame.start,
    EndTime: frame.end ?? END_OF_TIME,
    Severity: frame.severity ?? 'None',
    IsAcknowledged: false,
    RefElementWebIds: frame.element ? [elementJson(given, frame.element).WebId] : [],
  };
}

/** PI's name filter: * is any text, ? is one character, and case is ignored. It never backtracks past the last star. */
export function matchesPattern(written: string, tag: string): boolean {
  const [pattern, name] = [written.toLowerCase(), tag.toLowerCase()];
  let [inPattern, inName, afterStar, starEnd] = [0, 0, -1, 0];
  while (inName < name.length) {
    if (pattern[inPattern] === '*') [afterStar, starEnd] = [++inPattern, inName];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === name[inName])
      [inPattern, inName] = [inPattern + 1, inName + 1];
    else if (afterStar < 0) return false;
    else [inPattern, inName] = [afterStar, ++starEnd];
  }
  return /^\**$/.test(pattern.slice(inPattern));
}
