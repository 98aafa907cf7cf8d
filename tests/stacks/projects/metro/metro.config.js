const path = require('node:path');

module.exports = {
  maxWorkers: 1,
  resolver: { useWatchman: false },
  transformer: { getTransformOptions: async () => ({ transform: { experimentalImportSupport: true } }) },
  // Metro sees only the folders that it watches, and its runtime is linked in.
  watchFolders: [path.dirname(require.resolve('metro-runtime/package.json'))],
};
