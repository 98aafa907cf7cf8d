module.exports = {
  testMatch: ['<rootDir>/checks/*.check.js'],
  setupFiles: ['<rootDir>/checks/setup.js'],
  moduleNameMapper: { '^@tariff/(.*)$': '<rootDir>/src/$1' },
};
