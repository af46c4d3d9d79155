export default {
  testEnvironment: 'node',
  transform: {},
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  testPathIgnorePatterns: ['/test/system/'],
  testTimeout: 30_000,
};
