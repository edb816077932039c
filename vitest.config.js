import { defineConfig } from 'vitest/config';
import { userFolders } from './test/support/user-folders.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js', 'packages/*/test/**/*.test.js'],
    // Tests run the built packages just as Node loads them for users.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    globalSetup: 'test/support/global-setup.js',
    env: userFolders,
    isolate: false,
    maxWorkers: 2,
    // The first test to need a Rust guest compiles the standard library.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
