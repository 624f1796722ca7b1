// The threads layer lets worker threads do a job's CPU work ahead of the main thread, block by block and in order.
export { type Block, type BlockTask, type DoneBlock, serveBlocks, type TaskFactory } from './blocks.js';
export { asksForWorkers, WorkerPool } from './worker-pool.js';
export { workAhead } from './work-ahead.js';
