import { types } from 'node:util';
import {
  type Accumulator,
  type AggregateFunction,
  type BoundCall,
  functionFailure,
  type Overload,
  spellCall,
} from '@wimble/plugin';
import { type DataType, type Raw, WimbleError } from '@wimble/vector';
import { callOf, type Methods } from './methods.ts';
import { arePlain, argumentsOf, resultOf, wrongResult } from './values.ts';

export type AggregateMethods = Methods<'setup' | 'add' | 'output', 'reset' | 'merge'>;

export function aggregateFunction(overload: Overload, returns: DataType, spec: AggregateMethods): AggregateFunction {
  return { ...overload, kind: 'aggregate', returns, setup: (call) => accumulatorOf(overload.name, spec, call) };
}

function accumulatorOf(name: string, spec: AggregateMethods, bound: BoundCall): Accumulator<unknown> {
  const call = callOf(bound);
  const plain = arePlain(bound.types);
  const named =
    <Args extends unknown[], Result>(method: string, work: (...args: Args) => Result) =>
    (...args: Args): Result => {
      try {
        return work(...args);
      } catch (error) {
        throw functionFailure(error, `\`${method}\` of ${name}`);
      }
    };
  const create = named('setup', () => nextState(spec.setup(call), undefined));
  const { merge, reset } = spec;
  const accumulator: Accumulator<unknown> = {
    create,
    add(state, ...raws: Raw[]) {
      try {
        return nextState(plain ? spec.add(state, ...raws) : spec.add(state, ...argumentsOf(raws, bound.types)), state);
      } catch (error) {
        throw functionFailure(error, spellCall(name, bound.types, raws));
      }
    },
    output: named('output', (state) => resultOf(spec.output(state), bound.returns)),
    reset: reset && named('reset', (state) => nextState(reset.call(spec, state), state)),
  };
  // Without `merge`, no state leaves its thread.
  if (!merge || unportablePart(create()) !== undefined) return accumulator;
  const merging = named('merge', (into, from) => nextState(merge.call(spec, into, from), into));
  return {
    ...accumulator,
    portable: (state) => checkedPortable(name, state),
    merge(into, from) {
      const merged = merging(into, from);
      if (merged !== from || typeof merged !== 'object') return merged;
      // A window uses `from` again, so it must not become the state that is changed next.
      return structuredClone(checkedPortable(name, merged));
    },
  };
}

function checkedPortable(name: string, state: unknown): unknown {
  const part = unportablePart(state);
  if (part === undefined) return state;
  throw new WimbleError('FUNCTION', `the state of ${name} holds ${part}, which cannot be copied`, {
    hint: 'Keep the state in plain objects, arrays, Maps and Sets, or leave out `merge`.',
  });
}

/** A method that gives nothing has changed its state in place, which only an object allows. */
function nextState(result: unknown, old: unknown): unknown {
  if (result === undefined && typeof old === 'object' && old !== null) return old;
  if (result === undefined || (result !== old && typeof result === 'object' && types.isPromise(result))) {
    throw wrongResult(result, ' in place of a state');
  }
  return result;
}

/** The classes that structured cloning keeps, by name, since a test runner may have its own realm. */
const PORTABLE =
  /^(?:Object|Array|Map|Set|Date|RegExp|ArrayBuffer|DataView|Buffer|(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array)$/;

/** Describes something in a state that a clone would not have, or not as it is. */
function unportablePart(state: unknown): string | undefined {
  const objects = new Set<unknown>();
  const visit = (value: unknown): void => {
    if (value !== null && ['object', 'function', 'symbol'].includes(typeof value)) objects.add(value);
  };
  visit(state);
  for (const value of objects) {
    if (typeof value !== 'object' || value === null) return `a ${typeof value}`;
    const className = Object.getPrototypeOf(value)?.constructor?.name;
    if (className === undefined) return 'an object with no prototype';
    if (!PORTABLE.test(className)) return `an instance of ${className}`;
    if (Array.isArray(value) || types.isSet(value)) for (const element of value) visit(element);
    else if (types.isMap(value)) for (const entry of value) entry.forEach(visit);
    else if (className === 'Object') {
      for (const key of Reflect.ownKeys(value)) {
        const property = Object.getOwnPropertyDescriptor(value, key);
        if (typeof key === 'symbol' || !property?.enumerable || property.get) return `the property ${String(key)}`;
        visit(property.value);
      }
    }
  }
  return undefined;
}
