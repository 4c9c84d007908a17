import { defineConfig } from 'vitest/config';

const shared = { testTimeout: 180_000, hookTimeout: 360_000, setupFiles: 'test/support/setup.ts' };

const onKafka = { ...shared, globalSetup: 'test/support/global-kafka.ts' };

const projects = [
  { ...shared, name: 'local', include: ['test/**/*.test.ts'], exclude: ['test/kafka/*.test.ts'] },
  { ...onKafka, name: 'kafka', include: ['test/kafka/*.test.ts'] },
];
const soak = { ...onKafka, name: 'soak', include: ['test/soak/*.soak.ts'] };

export default defineConfig(({ mode }) => ({
  test: {
    reporters: ['default', './test/support/skip-reporter.ts'],
    // Most tests wait on other processes, so three at a time pay even on two cores.
    maxWorkers: 3,
    globalSetup: 'test/support/global-page.ts',
    projects: (mode === 'soak' ? [soak] : projects).map((test) => ({ test })),
  },
}));
