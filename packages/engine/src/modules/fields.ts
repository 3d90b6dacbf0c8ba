/** The fields of a config that its schema marks as secret or fixed. */

import { isDeepStrictEqual } from 'node:util';
import { type JsonObject, MASK } from '@wimble/plugin';
import { WimbleError } from '@wimble/vector';
import { isRecord } from '../checks.ts';
import { maskUri, secretsOfUri } from './secrets.ts';

export type FieldPath = readonly string[];
type Schema = Readonly<Record<string, unknown>>;

/** For configs that have not been checked against a schema. */
const SECRET_NAME = /pass(word|wd|phrase)|secret|token|credentials$|authorization|(api|access|private)[._-]?key/i;

/** How a config refers to an environment variable in place of a secret. */
function isReference(value: unknown): value is { readonly env: string } {
  return isRecord(value) && typeof value.env === 'string' && Object.keys(value).length === 1;
}

export function valueAt(value: unknown, path: FieldPath): unknown {
  return path.reduce((at, step) => (Object.hasOwn(Object(at), step) ? Object(at)[step] : undefined), value);
}

export function hasPath(paths: readonly FieldPath[], path: FieldPath): boolean {
  return paths.some((it) => isDeepStrictEqual(it, path));
}

/** A copy in which `change` has been given each value, outermost first. It gives undefined to go on inside one. */
export function mapFields<Value>(value: Value, change: (value: unknown, path: FieldPath) => unknown): Value {
  const visit = (at: unknown, path: FieldPath): unknown => {
    const changed = change(at, path);
    if (changed !== undefined) return changed;
    if (Array.isArray(at)) return at.map((item, i) => visit(item, [...path, String(i)]));
    if (!isRecord(at)) return at;
    return Object.fromEntries(Object.entries(at).map(([name, field]) => [name, visit(field, [...path, name])]));
  };
  return visit(value, []) as Value;
}

/** The paths of the outermost values that pass a test. */
export function findFields(config: unknown, test: (value: unknown, path: FieldPath) => boolean): FieldPath[] {
  const paths: FieldPath[] = [];
  mapFields(config, (value, path) => (test(value, path) ? paths.push(path) : undefined));
  return paths;
}

/** A schema, with those that it refers to or combines. A mark in any of them counts. */
function alternativesOf(schema: unknown, root: unknown): Schema[] {
  const reached = new Set([schema]);
  for (const at of reached) {
    if (!isRecord(at)) continue;
    if (typeof at.$ref === 'string') reached.add(valueAt(root, at.$ref.split('/').slice(1)));
    for (const branch of [at.allOf, at.anyOf, at.oneOf, at.then, at.else].flat()) reached.add(branch);
  }
  return [...reached].filter(isRecord);
}

function schemasAt(root: unknown, path: FieldPath): Schema[] {
  const below = (schema: Schema, step: string): unknown[] => [
    valueAt(schema.properties, [step]) ?? schema.additionalProperties,
    Array.isArray(schema.items) ? valueAt(schema.items, [step]) : schema.items,
    ...Object.entries(schema.patternProperties ?? {}).map(([key, it]) => (new RegExp(key, 'u').test(step) ? it : {})),
  ];
  return path.reduce(
    (schemas, step) => schemas.flatMap((schema) => below(schema, step)).flatMap((it) => alternativesOf(it, root)),
    alternativesOf(root, root),
  );
}

export function markedFields(config: JsonObject, schema: unknown, mark: 'secret' | 'fixed'): FieldPath[] {
  return findFields(config, (_, path) => path.length > 0 && schemasAt(schema, path).some((it) => it[mark] === true));
}

export function guessedSecrets(config: JsonObject): FieldPath[] {
  return findFields(config, (value, path) => typeof value === 'string' && path.some((step) => SECRET_NAME.test(step)));
}

/** The texts to keep out of messages: those in secret fields, and the passwords of URIs in any field. */
export function secretTexts(config: JsonObject, secrets: readonly FieldPath[]): string[] {
  const texts: string[] = [];
  mapFields(config, (value, path) => {
    if (isReference(value)) return value;
    if (typeof value === 'string') texts.push(...secretsOfUri(value));
    if (isScalar(value) && isWithin(secrets, path)) texts.push(String(value));
    return undefined;
  });
  return texts;
}

const isScalar = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';

function isWithin(paths: readonly FieldPath[], path: FieldPath): boolean {
  return paths.some((outer) => outer.every((step, i) => step === path[i]));
}

/** A config as it may be shown. The name of a variable, and the keys of a secret object, are no secret. */
export function maskedConfig<Config extends JsonObject>(config: Config, secrets: readonly FieldPath[]): Config {
  return mapFields(config, (value, path) => {
    if (isReference(value)) return { ...value };
    if (isScalar(value) && isWithin(secrets, path)) return MASK;
    return typeof value === 'string' ? maskUri(value) : undefined;
  });
}

/** A config with each secret that refers to the environment, or whose field names a variable, filled in. */
export function withEnvironment(
  what: string,
  config: JsonObject,
  schema: unknown,
  variable: (name: string) => string | undefined,
): JsonObject {
  const implied = (value: unknown, path: FieldPath): unknown => {
    if (!isRecord(value)) return undefined;
    const fields = schemasAt(schema, path).flatMap(({ properties }) => Object.entries(properties ?? {}));
    const missing = fields.flatMap(([name, field]) => {
      const { secret, env } = Object(field);
      return secret && env && !Object.hasOwn(value, name) && variable(env) !== undefined ? [[name, { env }]] : [];
    });
    const whole = Object.entries({ ...value, ...Object.fromEntries(missing) });
    return Object.fromEntries(
      whole.map(([name, field]) => [name, mapFields(field, (it, rest) => implied(it, [...path, name, ...rest]))]),
    );
  };
  const referring = mapFields(config, implied);
  const secrets = markedFields(referring, schema, 'secret');
  return mapFields(referring, (value, path) => {
    if (!isReference(value) || !isWithin(secrets, path)) return undefined;
    const text = variable(value.env);
    if (text !== undefined) return text;
    const reason = `\`${path.join('.')}\` in ${what} is read from the environment variable ${value.env}, which is not set`;
    throw new WimbleError('VALIDATION', reason);
  });
}
