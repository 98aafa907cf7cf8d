import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const src = fileURLToPath(new URL('./src', import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^~(\w+)$/, replacement: `${src}/$1.js` }] },
  build: { modulePreload: false },
});
