import { MASK, patternOfSecrets } from '@wimble/plugin';
import { WimbleError } from '@wimble/vector';

/** The password before a URI's host. It runs to the last `@`, since people forget to escape one. */
const URI_PASSWORD = /(?<=:\/\/[^\s:/?#[]{0,256}:)(?!\d+(?:[/?#,]|$)).+(?=@)/g;
/** The value of a URI's parameter that is named like a secret. JDBC's URIs part them with semicolons. */
const URI_PARAMETER = /(?<=[?&;][\w.-]{0,64}(?:password|passwd|pwd|secret|token|key|signature)=)[^\s&;#]+/gi;

const isUri = (text: string): boolean => /^[a-z][a-z\d+.-]*:/i.test(text);

/** The secrets within a text that is a URI, as they are written there. */
export function secretsOfUri(text: string): string[] {
  return isUri(text) ? [...(text.match(URI_PASSWORD) ?? []), ...(text.match(URI_PARAMETER) ?? [])] : [];
}

export function maskUri(text: string): string {
  return isUri(text) ? text.replace(URI_PASSWORD, MASK).replace(URI_PARAMETER, MASK) : text;
}

/** A secret as it is given, and as URIs and JSON spell it. */
export function spellingsOf(secret: string): string[] {
  const decoded = secret.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  return [secret, decoded].flatMap((text) => {
    // This replaces lone surrogates, which cannot be encoded.
    const whole = Buffer.from(text).toString();
    return [text, JSON.stringify(text).slice(1, -1), encodeURIComponent(whole), encodeURI(whole)];
  });
}

/** Every secret that an engine has been given. One that is replaced stays, since a running query may yet show it. */
export class Secrets {
  readonly #spellings = new Set<string>();
  #pattern: RegExp | undefined;

  add(secrets: readonly string[]): void {
    const spellings = secrets.flatMap(spellingsOf).filter((it) => it !== '' && it !== MASK && !this.#spellings.has(it));
    if (spellings.length === 0) return;
    for (const spelling of spellings) this.#spellings.add(spelling);
    this.#pattern = patternOfSecrets(this.#spellings);
  }

  readonly text = (text: string): string => (this.#pattern ? text.replace(this.#pattern, MASK) : text);

  /** The value itself if no secret is anywhere in it, and otherwise a masked copy. Errors keep their causes. */
  value<Value>(value: Value): Value {
    return this.#pattern && this.#isIn(value) ? (this.#copy(value, new Map()) as Value) : value;
  }

  /** An object's JSON. One that had a secret says `"masked": true`, since it no longer means what it did. */
  json(json: string): string {
    if (!this.#pattern) return json;
    const value: object = JSON.parse(json);
    const shown = this.value(value);
    return shown === value ? json : JSON.stringify({ ...shown, masked: true });
  }

  #isIn(value: unknown): boolean {
    const reached = new Set([value]);
    for (const item of reached) {
      if (typeof item === 'string' && this.text(item) !== item) return true;
      if (item instanceof WimbleError) reached.add(item.toData());
      for (const [, member] of membersOf(item)) reached.add(member);
    }
    return false;
  }

  #copy(value: unknown, copies: Map<unknown, unknown>): unknown {
    if (typeof value === 'string') return this.text(value);
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    copies.set(value, MASK);
    if (value instanceof WimbleError) {
      const { kind, reason, details } = value.toData();
      // The span counts characters of the SQL, so that keeps its length.
      const sql = details.sql?.replace(this.#pattern as RegExp, (secret) => '*'.repeat(secret.length));
      return new WimbleError(kind, this.text(reason), { ...(this.#copy(details, copies) as object), sql });
    }
    const copy = emptyLike(value);
    // A client's error may lead to its socket or its request, which cannot be copied, and is left out.
    if (!copy) return MASK;
    copies.set(value, copy);
    for (const [key, member, enumerable] of membersOf(value)) {
      const descriptor = { value: this.#copy(member, copies), enumerable, writable: true, configurable: true };
      Object.defineProperty(copy, key, descriptor);
    }
    return copy;
  }
}

function emptyLike(value: object): object | undefined {
  if (value instanceof Error) return new Error();
  if (Array.isArray(value)) return [];
  return [Object.prototype, null].includes(Object.getPrototypeOf(value)) ? {} : undefined;
}

/** All that printing a value could show. No getter is run, except an error's own. */
function membersOf(value: unknown): [key: string | symbol, member: unknown, enumerable: boolean][] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  if (Array.isArray(value)) return value.map((item, i) => [String(i), item, true]);
  if (value instanceof URL) return [['href', value.href, true]];
  if (value instanceof Map || value instanceof Set || value instanceof URLSearchParams) return membersOf([...value]);
  const own = Reflect.ownKeys(value).map((key): [string | symbol, unknown, boolean] => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key);
    return [key, descriptor?.value, descriptor?.enumerable === true];
  });
  if (!(value instanceof Error)) return own;
  return [...own, ['name', value.name, false], ['message', value.message, false], ['stack', value.stack, false]];
}
