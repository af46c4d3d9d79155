import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import type { Logger } from 'pino';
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
  const forPerson = process.stdout.isTTY && !json;
  const { createLog } = await import('./log.js');
  const log = createLog({ level: logLevel, readable: forPerson });
  if (init) await initIfUnconfigured(source, log);

  const { loadConfig, loadEnvironment } = await import('../config/load.js');
  const config = await loadConfig(source);
  const env = await loadEnvironment(source);
  const { startServer } = await import('../server/start.js');
  const stopped = stopSignal();
  const server = await startServer({ config, env, log });
  if (forPerson) {
    const { banner } = await import('./banner.js');
    process.stdout.write(banner(server.config));
  }

  log.info({ signal: await stopped }, 'stopping');
  await server.close();
}

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the issuer until SIGINT or SIGTERM; logs are JSON unless stdout is a terminal')
    .option('--init', 'run `init` first if no configuration is named and there is no issuant.yaml')
    .addOption(
      new Option('--log-level <level>', 'the least important level to log')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .env('ISSUANT_LOG_LEVEL')
        .default('info'),
    )
    .action((options: ServeOptions, command: Command) => serve(options, invocationOf(command)));
}
