/**
 * Node 20's optimiser can find two equal strings unequal. It takes one that was made at run time, as all those in a
 * message are, and has since been used as a property's name; and a collection while a closure that holds it is being
 * compiled. A `switch` on a type's kind then takes the wrong branch for good. Strings that are interned first are safe.
 */

/** Longer strings are data, and no code compares them with a literal. */
const MAX_LENGTH = 32;
const MAX_KNOWN = 4096;

const known = new Map<string, string>();

/** The copy of a text that V8 uses for literals and for names of properties. */
function interned(text: string): string {
  let name = known.get(text);
  if (name === undefined) {
    if (known.size >= MAX_KNOWN) known.clear();
    [name] = Object.keys({ [text]: null });
    known.set(name, name);
  }
  return name;
}

/** Interns the short strings of a message, in place. */
export function internWithin(message: object): void {
  const parts = new Set([message]);
  const visit = (value: unknown): unknown => {
    if (typeof value === 'string') return value.length > MAX_LENGTH ? value : interned(value);
    if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) parts.add(value);
    return value;
  };
  for (const part of parts as Set<Record<string, unknown>>) {
    if (Array.isArray(part)) for (let i = 0; i < part.length; i++) part[i] = visit(part[i]);
    else if (part instanceof Map) for (const item of part.values()) visit(item);
    else for (const key in part) part[key] = visit(part[key]);
  }
}
