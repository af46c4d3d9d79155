import base from './jest.config.js';

export default {
  ...base,
  roots: ['<rootDir>/test/system'],
  testPathIgnorePatterns: [],
  testTimeout: 180_000,
  // Browsers, compilers and installers each take all the cores that they find.
  maxWorkers: 1,
};
