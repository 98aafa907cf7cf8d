import { fileURLToPath } from 'node:url';
import { defineConfig } from 'astro/config';

export default defineConfig({
  vite: { resolve: { alias: { '@tariff': fileURLToPath(new URL('./src/tariff', import.meta.url)) } } },
});
