export { evaluateConstant } from './compile/constant.ts';
export { assembleObjects } from './compile/objects.ts';
export { Executor } from './executor.ts';
export type { Host, Ledger, Progress, Run } from './host.ts';
export { describeHeap, HeapWatch } from './memory/heap.ts';
export { slices } from './pipeline/batches.ts';
export { Setbacks } from './schedule/setbacks.ts';
export { serveTasks } from './schedule/worker.ts';
