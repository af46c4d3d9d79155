import { setUp } from './setup.js';

setUp({ dev: process.argv.includes('--dev') });
