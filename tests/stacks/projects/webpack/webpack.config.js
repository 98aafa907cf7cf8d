const path = require('node:path');

module.exports = {
  mode: 'development',
  devtool: false,
  entry: { kiosk: './src/kiosk.js' },
  resolve: { modules: [path.resolve(__dirname, 'src'), 'node_modules'] },
};
