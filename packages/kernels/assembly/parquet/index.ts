/** The kernels under the Parquet reader. `src/parquet.ts` says what each takes and gives. */
export { joinArrays, pickArrays, readArrays } from './arrays';
export { copyBits, countBits, pickBits } from './bitmaps';
export { readDeltas } from './delta';
export { countLevel, endOfRows, listOffsets, markSlots, sameLevels } from './levels';
export { unlz4, unlz4Frame } from './lz4';
export { copy, gather, joinStreams, spread, spreadOffsets } from './moves';
export {
  bigEndiansToInt64s,
  floatsToDoubles,
  int32sToDoubles,
  int64sToWide,
  int96sToMicros,
  millisToMicros,
  nanosToMicros,
  smallInt64sToDoubles,
} from './numbers';
export { openBits, openRuns, pickRuns, readRuns, runsToBitmap } from './runs';
export { unsnappy } from './snappy';
export { finishHash, hashStripes, startHash } from './xxhash';
export { startZstdFrame, unzstd, unzstdBlock, unzstdFrames, zstdBlockLength } from './zstd';
