// `npm start`: set up, write a first configuration if there is none, and serve in this same process.
import { setUp } from './setup.js';

setUp();
const { main } = await import('../dist/cli/main.js');
process.exitCode = await main(['serve', '--init', ...process.argv.slice(2)]);
