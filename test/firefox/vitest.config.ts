import { defineConfig } from 'vitest/config';
import { bundle } from '../../scripts/bundle.js';
import { wgsl } from '../../scripts/wgsl.js';

// Apart from `npm test`, which must not need a second browser.
export default defineConfig({
  plugins: [wgsl(), bundle()],
  test: { name: 'firefox', include: ['test/firefox/*.test.ts'], hookTimeout: 180_000 },
});
