import { defineConfig } from '@rsbuild/core';

export default defineConfig({
  source: { entry: { kiosk: './src/kiosk.js' } },
  resolve: { alias: { '@tariff': './src' } },
  output: { minify: false },
});
