export { addNumbers, addWords, countPartitions, hashTexts, placeRows } from './hashes';
export { listFirstSlots, listTupleStarts, nextMismatch, takeTagged } from './probes';
export { countUp, subtract, zero } from './rows';
export { countDigits, listItems, listRows, loadWords, markRuns, moveByDigit, sortRuns } from './sort';
export { lengthsToStarts, measureNumberKeys, measureTextKeys, writeNumberKeys, writeTextKeys } from './sort-keys';
export { addAxis, addCells, addTexts, addTuples, placeCells, placeHashes } from './tables';
export { gatherTexts, isAscending, listEntries, measureTexts } from './texts';
export {
  escapedTerms,
  escapeWords,
  greatestWord,
  idWords,
  integerWords,
  knownIds,
  leastWord,
  realWords,
  restoreTerms,
  scatter,
  wordIntegers,
} from './words';
