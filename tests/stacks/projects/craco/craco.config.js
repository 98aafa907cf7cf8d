const path = require('node:path');

module.exports = {
  eslint: { enable: false },
  webpack: { alias: { '@tariff': path.resolve(__dirname, 'src') } },
};
