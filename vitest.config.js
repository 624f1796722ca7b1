import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { LongFilesFirst } from './test/support/sequencer.js';

const source = (file) => fileURLToPath(new URL(`src/${file}`, import.meta.url));

// A new process and a new copy of the modules cost each file a second. These files leave the process as they
// found it, so they take turns in one.
const SHARING = [
  'test/{cli,client,copy,files,mapping,protocol,reader}/*.test.js',
  // These three depend on a quiet heap, patch a module and reload one.
  'test/writer/!(big-ring|chaos|timestamps).test.js',
];

export const project = (test) => ({
  resolve: {
    alias: [
      { find: /^ringwire$/, replacement: source('index.ts') },
      { find: /^ringwire\/files$/, replacement: source('files/public.ts') },
      { find: /^ringwire\/sql$/, replacement: source('sql/public.ts') },
      { find: /^ringwire\/protocol$/, replacement: source('protocol/public.ts') },
    ],
  },
  test: {
    setupFiles: 'test/support/seed.js',
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Far from UTC, so that a result that depends on the machine's zone is caught.
    env: { TZ: 'Pacific/Chatham' },
    ...test,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/shared-clusters.js',
    maxWorkers: 2,
    sequence: { sequencer: LongFilesFirst },
    projects: [
      project({ name: 'isolated', include: ['test/**/*.test.js'], exclude: SHARING }),
      project({ name: 'sharing', include: SHARING, isolate: false }),
    ],
  },
});
