import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file) => fileURLToPath(new URL(`src/${file}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^ringwire$/, replacement: source('index.ts') },
      { find: /^ringwire\/files$/, replacement: source('files/public.ts') },
      { find: /^ringwire\/sql$/, replacement: source('sql/public.ts') },
      { find: /^ringwire\/protocol$/, replacement: source('protocol/public.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/shared-clusters.js',
    setupFiles: 'test/support/seed.js',
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Far from UTC, so that a result that depends on the machine's zone is caught.
    env: { TZ: 'Pacific/Chatham' },
  },
});
