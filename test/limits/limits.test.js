// One file, so that the issuer's modules are loaded once.
import './suites/addresses.js';
import './suites/clients.js';
import './suites/queues.js';
import './suites/requests.js';
import './suites/sign-ins.js';
import './suites/store-growth.js';
