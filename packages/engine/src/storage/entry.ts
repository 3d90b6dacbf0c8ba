/** How what a user gives becomes a config of the registry. */

import { isDeepStrictEqual } from 'node:util';
import { MASK } from '@wimble/plugin';
import { asWimbleError, WimbleError } from '@wimble/vector';
import type { StorageConfig } from '../api.ts';
import { isRecord, mustBe } from '../checks.ts';
import { withDefaults } from '../modules/config-schema.ts';
import {
  type FieldPath,
  findFields,
  hasPath,
  mapFields,
  markedFields,
  maskedConfig,
  valueAt,
} from '../modules/fields.ts';
import type { Loader, PluginConfig } from '../modules/loader.ts';
import { secretsOfUri } from '../modules/secrets.ts';

/** A config as it was given, with any references to the environment, and the fields to mask when it is shown. */
export interface Entry {
  readonly config: PluginConfig;
  readonly secrets: readonly FieldPath[];
}

const configOf = (name: string): string => `the config of storage plugin \`${name}\``;

/** A private copy, which later changes to the user's object cannot reach, and which workers can be sent. */
export function jsonConfig(name: string, config: StorageConfig): PluginConfig {
  const what = configOf(name);
  if (typeof config === 'string') {
    throw new WimbleError('VALIDATION', `${what} must be an object, not text`, { hint: 'engine.attach takes a URI.' });
  }
  if (!isRecord(config)) throw mustBe(what, 'an object', config);
  if (typeof config.type !== 'string') throw mustBe(`\`type\` in ${what}`, 'a string', config.type);
  if (typeof (config.enabled ?? true) !== 'boolean')
    throw mustBe(`\`enabled\` in ${what}`, 'true or false', config.enabled);
  const refuseCode = (field: string, value: unknown): unknown => {
    if (typeof value === 'function') throw mustBe(`\`${field}\` in ${what}`, 'JSON data', value);
    return value;
  };
  try {
    return JSON.parse(JSON.stringify(config, refuseCode));
  } catch (error) {
    throw asWimbleError(error, 'VALIDATION', `${what} is not JSON data`);
  }
}

/** Checks a config that is to replace `previous`. A shipped config binds nobody to its fixed fields. */
export async function checkedEntry(
  name: string,
  given: Entry,
  previous: (Entry & { readonly shipped: boolean }) | undefined,
  loader: Loader,
): Promise<Entry> {
  const before = previous?.config.type.toLowerCase() === given.config.type.toLowerCase() ? previous : undefined;
  const { config, secrets: restored } = unmasked(name, given.config, before);
  const schema = await loader.check(name, config);
  if (before && !before.shipped) checkFixed(name, before.config, config, schema);
  const secrets = [...markedFields(config, schema, 'secret'), ...given.secrets, ...restored];
  return { config, secrets: secrets.filter((path, i) => !hasPath(secrets.slice(0, i), path)) };
}

/** Puts back the stored values that were sent as `list` shows them. Those that were wholly masked stay secret. */
function unmasked(name: string, given: PluginConfig, before: Entry | undefined): Entry {
  const shown = before && maskedConfig(before.config, before.secrets);
  const secrets = findFields(given, (value) => value === MASK);
  const config = mapFields(given, (value, path) => {
    if (typeof value !== 'string' || !(value === MASK || secretsOfUri(value).includes(MASK))) return undefined;
    if (value === valueAt(shown, path) && !hasMoved(given, shown, path)) return valueAt(before?.config, path);
    const reason = `\`${path.join('.')}\` in ${configOf(name)} is masked, but no stored value matches it`;
    throw new WimbleError('VALIDATION', reason, { hint: 'Give the secret itself.' });
  });
  return { config, secrets };
}

/** An item of a list is known only by its content, so a changed one may have taken another's place. */
function hasMoved(given: unknown, shown: unknown, path: FieldPath): boolean {
  return path.some((_, depth) => {
    const [list, old] = [given, shown].map((config) => valueAt(config, path.slice(0, depth)));
    if (!Array.isArray(list) || !Array.isArray(old)) return false;
    const index = Number(path[depth]);
    const same = (item: unknown): boolean => isDeepStrictEqual(item, list[index]);
    return same(old[index]) ? list.length < old.length && old.filter(same).length > 1 : old.length > 1;
  });
}

function checkFixed(name: string, before: PluginConfig, after: PluginConfig, schema: unknown): void {
  const configs = [before, after].map((config) => withDefaults(config, schema));
  for (const path of configs.flatMap((config) => markedFields(config, schema, 'fixed'))) {
    // A whole connection or workspace may come or go, with the fixed fields in it.
    if (configs.some((config) => valueAt(config, path.slice(0, -1)) === undefined)) continue;
    if (isDeepStrictEqual(valueAt(configs[0], path), valueAt(configs[1], path))) continue;
    throw new WimbleError('VALIDATION', `\`${path.join('.')}\` in ${configOf(name)} is fixed, and cannot be changed`, {
      hint: 'Remove the config and create it anew, or use another name.',
    });
  }
}
