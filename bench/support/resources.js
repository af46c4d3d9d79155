// Servers and folders that must not outlive the run, however it ends.
import { constants } from 'node:os';
import { createWorkspace, freePort } from '../../test/support/cli.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

export const isInterrupted = () => process.exitCode > 128;

export function createResources() {
  const openings = [];
  let closing;

  const whileOpen =
    (action) =>
    (...args) => {
      if (closing) throw new Error('The run has been stopped');
      return action(...args);
    };

  /** `open` resolves to something with a `remove`. */
  const keep = whileOpen((open) => {
    openings.unshift(open());
    return openings[0];
  });

  async function removeAll() {
    // Whoever opened a thing has been told if that failed.
    for (const { value } of await Promise.allSettled(openings)) await value?.remove();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }

  const close = () => (closing ??= removeAll());

  async function interrupt(signal) {
    process.exitCode = 128 + constants.signals[signal];
    await close();
    process.exit();
  }

  for (const signal of SIGNALS) process.on(signal, interrupt);
  return {
    keep,
    close,
    async workspace(files) {
      const space = await keep(() => createWorkspace(files));
      // With its port in hand, `serve` starts the program at once, so that `close` cannot come between.
      const serve = async (options) =>
        whileOpen(space.serve)({ ...options, port: options?.port ?? (await freePort()) });
      return { ...space, exec: whileOpen(space.exec), serve };
    },
  };
}
