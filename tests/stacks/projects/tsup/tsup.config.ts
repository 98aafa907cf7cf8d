import { defineConfig } from 'tsup';

export default defineConfig({
  entry: { ferry: 'src/print-quote.ts' },
  format: ['esm'],
});
