// `npm start`: set up, write a first configuration if there is none, and serve in this same process.
import module from 'node:module';
import { setUp } from './setup.js';

setUp();
module.enableCompileCache?.();
const { main } = await import('../dist/cli/main.js');
process.exitCode = await main(['serve', '--init', ...process.argv.slice(2)]);
