export * from './allocator.ts';
export { fieldsOfArrow } from './arrow-types.ts';
export * from './calendar.ts';
export * from './copy.ts';
export * from './error.ts';
export * from './exact.ts';
export * from './from-arrow.ts';
export * from './from-js.ts';
export * from './interval.ts';
export * from './js-shape.ts';
export { isData } from './js-value.ts';
export * from './letter-case.ts';
export * from './literal.ts';
export * from './losses.ts';
export * from './moves.ts';
export * from './names.ts';
export * from './raw.ts';
export * from './shape.ts';
export * from './temporal.ts';
export * from './text.ts';
export { type TextValue, textValue } from './text-value.ts';
export * from './to-arrow.ts';
export {
  type Assemble,
  DEFAULT_VALUE_OPTIONS,
  jsValuesOf,
  millisOf,
  rowsOf,
  toJs,
  type ValueOptions,
} from './to-js.ts';
export * from './types.ts';
export * from './utf8.ts';
export * from './vector.ts';
export * from './widen.ts';
