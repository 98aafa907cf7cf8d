import { resolve } from 'node:path';
import { defineConfig } from 'electron-vite';

export default defineConfig({
  main: { resolve: { alias: { '@': resolve('src/main') } } },
});
