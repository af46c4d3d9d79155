import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { Option, type Command } from 'commander';
import type { Logger } from 'pino';
import type { Config, Environment } from '../config/model.js';
import type { Reloadable } from '../server/reloading.js';
import { shrinkWhenIdle } from './idle-memory.js';
import { invocationOf, type Invocation } from './invocation.js';

interface ServeOptions {
  init?: boolean;
  logLevel: string;
}

// The handlers stay on: Ctrl+C below npm arrives twice, once from the terminal and once passed on.
function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    process.on('SIGINT', resolve).on('SIGTERM', resolve);
  });
}

/** Catches SIGHUP from now on. One that comes before there is a handler is passed to it then. */
function catchHangUps(): (handler: () => void) => void {
  let missed = false;
  let handle = (): void => {
    missed = true;
  };
  const wasTerminal = isatty(1);
  process.on('SIGHUP', () => {
    // In a terminal, SIGHUP also means that its window has closed. The server must not outlive that.
    if (wasTerminal && !isatty(1)) process.exit(1);
    handle();
  });
  return (handler) => {
    handle = handler;
    if (missed) handler();
  };
}

async function start(
  parts: { config: Config; env: Environment; log: Logger },
  logArgs: string[],
): Promise<Reloadable & { close(): Promise<void> }> {
  const count = parts.config.workers === 'auto' ? availableParallelism() : parts.config.workers;
  if (parts.config.workers !== 1) {
    const { startWorkers } = await import('../server/workers.js');
    // By way of the parent folder, since the build moves this code to dist/chunks.
    const exec = fileURLToPath(new URL('../cli/worker.js', import.meta.url));
    return startWorkers({ ...parts, count, command: { exec, args: logArgs } });
  }
  const { LINGER_MS, startServer } = await import('../server/start.js');
  const server = await startServer(parts);
  return {
    get config() {
      return server.config;
    },
    reload: (config) => server.reload(config),
    close: () => server.close({ lingerMs: LINGER_MS }),
  };
}

async function initIfUnconfigured(source: Invocation['source'], log: Logger): Promise<void> {
  const { configPath } = await import('../config/load.js');
  // A file that was named but is missing is a mistake, which a development issuer must not cover up.
  if (source.file || source.env.ISSUANT_CONFIG || existsSync(configPath(source))) return;
  const { describeChanges, scaffold } = await import('./scaffold.js');
  const { warnings, ...changes } = await scaffold(source);
  log.info(describeChanges(changes, source.cwd));
  for (const warning of warnings) log.warn(warning);
}

async function serve({ init, logLevel }: ServeOptions, { source, json }: Invocation): Promise<void> {
  const onHangUp = catchHangUps();
  const forPerson = process.stdout.isTTY && !json;
  const { createLog } = await import('./log.js');
  const log = createLog({ level: logLevel, readable: forPerson });
  if (init) await initIfUnconfigured(source, log);

  const { loadConfig, loadEnvironment } = await import('../config/load.js');
  const config = await loadConfig(source);
  const env = await loadEnvironment(source);
  const { reloadFrom } = await import('../server/reloading.js');
  const stopped = stopSignal();
  const server = await start({ config, env, log }, [logLevel, forPerson ? 'readable' : 'json']);
  const reloader = reloadFrom(() => loadConfig(source), server, log);
  onHangUp(reloader.trigger);
  for (const warning of config.warnings) log.warn(warning);
  if (forPerson) {
    const { banner } = await import('./banner.js');
    process.stdout.write(banner(server.config));
  } else {
    log.info({ issuer: config.issuer, host: config.listen.host, port: config.listen.port }, 'listening');
  }
  shrinkWhenIdle();

  log.info({ signal: await stopped }, 'stopping');
  await reloader.close();
  await server.close();
}

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the issuer until SIGINT or SIGTERM; SIGHUP reloads; logs are JSON unless stdout is a terminal')
    .option('--init', 'run `init` first if no configuration is named and there is no issuant.yaml')
    .addOption(
      new Option('--log-level <level>', 'the least important level to log')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .env('ISSUANT_LOG_LEVEL')
        .default('info'),
    )
    .action((options: ServeOptions, command: Command) => serve(options, invocationOf(command)));
}
