import { fileURLToPath } from 'node:url';
import alias from '@rollup/plugin-alias';

export default {
  input: 'src/kiosk.js',
  output: { file: 'dist/bundle.js' },
  plugins: [alias({ entries: [{ find: 'tariff', replacement: fileURLToPath(new URL('./src', import.meta.url)) }] })],
};
