import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Extra certificates would cost every start of Node.js tens of milliseconds.
delete process.env.NODE_EXTRA_CA_CERTS;

// With no earlier run to go by, Vitest starts the shortest files last. These are short and slow, and would end alone.
const SLOW = /(fuzz|validation|tsk|worker-failure)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    sequence: { sequencer: SlowFirst },
  },
});
