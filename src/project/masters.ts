import type { Diagnostic, Problems } from '../core/diagnostics.js';
import type { Contract } from './contract-schema.js';
import { type MasterSettings, masterSchema } from './master-schema.js';
import { validate } from './validate.js';
import { type Locator, readYaml } from './yaml-file.js';

/** `contracts/<domain>_master.yaml`. */
export interface Master {
  readonly domain: string;
  readonly settings: MasterSettings;
  readonly locate: Locator;
}

export function loadMasters(dir: string, files: Iterable<string>, problems: Problems): Master[] {
  return [...files].flatMap((file) => {
    const domain = /^contracts\/(?:.*\/)?([^/]+)_master\.ya?ml$/.exec(file)?.[1];
    if (domain === undefined) return [];
    const master = problems.attempt(() => {
      const yaml = readYaml(dir, file);
      return { domain, settings: validate(masterSchema, yaml), locate: yaml.locate };
    });
    return master ?? [];
  });
}

export function isEnabled(contract: Contract, masters: readonly Master[]): boolean {
  const pipelines = masters.find(({ domain }) => matches(domain, contract.domain))?.settings.pipelines;
  if (!pipelines) return true;
  const own = pipelines.filter(
    ({ entity_code, region, document_types }) =>
      isOfEntity(contract, { entity_code, region }) &&
      (document_types?.some((type) => matches(type, contract.document_type)) ?? true),
  );
  return own.length > 0 && own.every(({ enabled }) => enabled);
}

/** Where the two lists disagree, a feed would silently never be ingested. */
export function masterWarnings(master: Master, contracts: readonly Contract[]): Diagnostic[] {
  const inDomain = contracts.filter(({ domain }) => matches(master.domain, domain));
  return [
    ...unusedPipelines(master, inDomain).map(({ index, what }) => ({
      at: master.locate('pipelines', index),
      message: `no feed under contracts/ is ${what}`,
    })),
    ...unlistedEntities(master, inDomain).map((entity) => ({
      at: master.locate('pipelines'),
      message: `${entity} is not among the pipelines, so nothing of it is ingested; list it, with enabled: false if that is meant`,
    })),
  ];
}

function unlistedEntities({ settings: { pipelines } }: Master, contracts: readonly Contract[]): string[] {
  const unlisted = contracts.filter((contract) => pipelines?.every((pipeline) => !isOfEntity(contract, pipeline)));
  return [...new Set(unlisted.map((contract) => entityName(contract) || contract.document_type))];
}

function unusedPipelines(master: Master, contracts: readonly Contract[]): { index: number; what: string }[] {
  return (master.settings.pipelines ?? []).flatMap(({ enabled, entity_code, region, document_types = [] }, index) => {
    if (!enabled) return [];
    const own = contracts.filter((contract) => isOfEntity(contract, { entity_code, region }));
    const entity = entityName({ entity_code, region });
    if (own.length === 0) return [{ index, what: entity }];
    return document_types
      .filter((type) => !own.some(({ document_type }) => matches(type, document_type)))
      .map((type) => ({ index, what: `${entity} ${type}` }));
  });
}

type Entity = Pick<Contract, 'region' | 'entity_code'>;

function isOfEntity(contract: Contract, { region, entity_code }: Entity): boolean {
  return matches(entity_code, contract.entity_code) && matches(region, contract.region);
}

function entityName({ region, entity_code }: Entity): string {
  return [region, entity_code].filter(Boolean).join('/');
}

function matches(wanted: string | undefined, actual: string | undefined): boolean {
  return wanted === undefined || wanted.toLowerCase() === actual?.toLowerCase();
}
