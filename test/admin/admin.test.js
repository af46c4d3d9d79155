import { jest } from '@jest/globals';
import { useAdminApi } from './fixture.js';
import { access } from './suites/access.js';
import { records } from './suites/records.js';
import { requests } from './suites/requests.js';

const api = useAdminApi();
afterAll(() => jest.restoreAllMocks());

describe('access', () => access(api));
describe('requests', () => requests(api));
describe('records', () => records(api));
