import { setFlagsFromString } from 'node:v8';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { internWithin } from '../src/schedule/interning.ts';
import { SEEDED } from './arbitraries.ts';

setFlagsFromString('--allow-natives-syntax');
const isInterned = new Function('text', 'return %IsInternalizedString(text)');

it('interns the strings of a message, however deep or shared', () => {
  const type = { kind: 'double' };
  const message = structuredClone({ args: [{ type }, { type, ops: ['is', 'last_value'] }], rows: new Int32Array(3) });
  const texts = () => [message.args[0].type.kind, message.args[1].ops[1]];
  expect(texts().map(isInterned)).toEqual([false, false]);
  internWithin(message);
  expect(texts().map(isInterned)).toEqual([true, true]);
});

it('changes no value', () => {
  const odd = JSON.parse('{ "__proto__": "__proto__", "a": { "__proto__": { "b": "7" } }, "7": "-0" }');
  const anything = fc.anything({ withTypedArray: true, withMap: true, withDate: true, withBigInt: true });
  fc.assert(
    fc.property(anything, (value) => {
      const message = structuredClone([value, odd]);
      internWithin(message);
      expect(message).toEqual([value, odd]);
    }),
    SEEDED,
  );
});
