export default {
  testEnvironment: 'node',
  transform: {},
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  testPathIgnorePatterns: ['<rootDir>/test/system/'],
  testTimeout: 30_000,
  // Jest would keep one core free, which on two cores means one suite at a time.
  maxWorkers: '100%',
  reporters: ['default', '<rootDir>/scripts/totals-reporter.js'],
};
