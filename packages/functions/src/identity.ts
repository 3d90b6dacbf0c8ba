import { asBuffer, childTypes, type DataType, type Interval, intervalLength, type Raw } from '@wimble/vector';

/** A primitive that a Map or Set takes for the same exactly when SQL finds two values of one type not distinct. */
export type Identity = null | boolean | number | bigint | string;

export function identityOf(value: Raw, type: DataType): Identity {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return asBuffer(value).toString('latin1');
  if (type.kind === 'interval') return intervalLength(value as Interval);
  const children = childTypes(type);
  const parts = value.map((child, i) => {
    if (child === null) return '';
    const text = String(identityOf(child, children[type.kind === 'struct' ? i : 0]));
    return `${text.length}:${text}`;
  });
  return `${parts.length}:${parts.join(',')}`;
}

/** MurmurHash3's finaliser. */
export function avalanche(word: number): number {
  const a = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

const doubleBits = new Float64Array(1);
const doubleWords = new Int32Array(doubleBits.buffer);

/** 32 well-mixed bits. They are the same in every process, and are not meant to withstand an adversary. */
export function hashOf(identity: Identity, seed: number): number {
  if (identity === null) return seed;
  let hash = avalanche(seed ^ 0x9e3779b9);
  if (typeof identity === 'number' && !Number.isNaN(identity)) {
    doubleBits[0] = identity + 0;
    return avalanche(avalanche(hash ^ doubleWords[1]) ^ doubleWords[0]);
  }
  const text = String(identity);
  for (let i = 0; i < text.length; i++) {
    hash = Math.imul(hash ^ text.charCodeAt(i), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return avalanche(hash ^ text.length);
}
