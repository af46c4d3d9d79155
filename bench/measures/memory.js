import { counted, median, progress } from '../support/figures.js';
import { MACHINE, load } from '../support/load.js';
import { residentMegabytes } from '../support/servers.js';
import { atMost } from '../support/targets.js';

const STAGES = 5;
/** How much growth still counts as flat: at the default size, a leak of some 25 bytes a token. */
const FLAT = 1.1;

export async function memory(servers, { seconds, tokens }) {
  const server = await servers.issuant('SQLite');
  const rows = [];
  let issued = 0;
  for (let stage = 1; stage <= STAGES; stage++) {
    // A single reading would depend on when the last garbage collection was.
    const readings = [];
    do {
      issued += (await load(server, { body: MACHINE, seconds })).count;
      readings.push(await residentMegabytes(server));
    } while (issued < (tokens * stage) / STAGES);
    const megabytes = median(readings);
    rows.push([issued, megabytes, megabytes / (rows[0]?.[1] ?? megabytes)]);
    progress(`  issued ${counted(issued)} of ${counted(tokens)} tokens`);
  }
  return {
    head: ['Tokens issued', 'Resident MB', 'To the first'],
    rows,
    targets: [atMost(`Memory over ${counted(tokens)} tokens, last fifth to first`, rows.at(-1)[2], FLAT)],
  };
}
