import path from 'node:path';

const src = path.join(import.meta.dirname, 'src');

export default {
  mode: 'development',
  context: src,
  entry: { kiosk: './kiosk.js' },
  resolve: { alias: { '@tariff': src }, extensions: ['.web.js', '...'] },
};
