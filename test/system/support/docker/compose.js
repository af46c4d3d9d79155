// Reads the compose file, and runs its Redis.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { parse } from 'yaml';
import { notUnderstood } from './dockerfile.js';

const REPLAYED = ['build', 'entrypoint', 'command', 'environment', 'healthcheck', 'depends_on'];
const INSPECTED = ['image', 'ports', 'volumes', 'networks', 'stop_grace_period'];
const LEFT_TO_THE_ENGINE = ['init', 'restart', 'cap_drop', 'security_opt'];

function onlyKeys(mapping, known) {
  for (const key of Object.keys(mapping)) if (!known.includes(key)) notUnderstood(`the key ${key}`);
}

export function parseCompose(text) {
  const compose = parse(text);
  if (JSON.stringify(compose).includes('$')) notUnderstood('variables');
  onlyKeys(compose, ['services', 'networks', 'volumes']);
  onlyKeys(compose.services, ['issuant', 'redis']);
  for (const service of Object.values(compose.services)) {
    onlyKeys(service, [...REPLAYED, ...INSPECTED, ...LEFT_TO_THE_ENGINE]);
  }
  return compose;
}

/** Runs the service's command in `folder`, which stands for its volume, until the service's health check passes. */
export async function startRedisService({ command: [program, ...args], healthcheck }, { folder, port }) {
  const [form, client, ...question] = healthcheck.test;
  if (form !== 'CMD') notUnderstood(`the health check ${form}`);
  const server = spawn(program, [...args, '--bind', '127.0.0.1', '--port', port], { cwd: folder, stdio: 'ignore' });
  await once(server, 'spawn');
  const ended = once(server, 'close');
  const ask = (words) => spawnSync(client, ['-p', port, ...words], { encoding: 'utf8' });
  const kill = () => {
    server.kill('SIGKILL');
    return ended;
  };
  for (let tries = 0; ask(question).status !== 0; tries++) {
    if (server.exitCode !== null || tries > 400) {
      await kill();
      throw new Error(`${program} did not become healthy.`);
    }
    await setTimeout(50);
  }
  return { kill, setting: (name) => ask(['config', 'get', name]).stdout.split('\n')[1] };
}
