import './tokens.cases.js';
import './keys.cases.js';
import './routes.cases.js';
import './dpop.cases.js';
import { closeServers } from './servers.js';

afterAll(closeServers);
