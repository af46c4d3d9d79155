export default {
  testEnvironment: 'node',
  transform: {},
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  testPathIgnorePatterns: ['<rootDir>/test/system/'],
  testTimeout: 30_000,
  reporters: ['default', '<rootDir>/scripts/totals-reporter.js'],
};
