// Replays a Dockerfile with a folder in place of each stage's file system. Nothing is isolated: absolute paths are
// rewritten into that folder, and the Node that runs the tests stands in for the base image.
import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { basename, join, posix, relative } from 'node:path';
import { promisify } from 'node:util';
import { execForm, notUnderstood, parseDockerfile, parseDockerignore } from './dockerfile.js';

const BASE = 'node:24-slim';

/** Only root can become another user. Anyone else stands in for the image's user. */
export const userFor = (user) => (process.getuid() === 0 ? user : `${process.getuid()}:${process.getgid()}`);

/** Moves the absolute paths in a command below `root`. */
export const below = (root, text) => text.replace(/(?<=^|[\s=])\/(?=\w)/g, `${root}/`);

function copyContext(project, context) {
  const reachesBuild = parseDockerignore(readFileSync(join(project, '.dockerignore'), 'utf8'));
  const filter = (path) => reachesBuild(relative(project, path));
  for (const name of readdirSync(project))
    cpSync(join(project, name), join(context, name), { recursive: true, filter });
}

const STEPS = {
  WORKDIR(image, { text }) {
    image.workdir = posix.resolve(image.workdir, text);
    mkdirSync(join(image.root, image.workdir), { recursive: true });
  },
  COPY(image, { flags, words }, { context, stages }) {
    const from = flags.from ? (stages.get(flags.from) ?? notUnderstood(`--from=${flags.from}`)).root : context;
    const target = join(image.root, posix.resolve(image.workdir, words.at(-1)));
    const intoFolder = words.at(-1).endsWith('/');
    if (words.length > 2 && !intoFolder) notUnderstood(`COPY ${words.join(' ')}`);
    for (const source of words.slice(0, -1).map((word) => join(from, word))) {
      const to = intoFolder && statSync(source).isFile() ? join(target, basename(source)) : target;
      cpSync(source, to, { recursive: true, verbatimSymlinks: true });
    }
  },
  async RUN({ root, workdir, env, user }, { text }) {
    if (user) notUnderstood('RUN after USER');
    const command = below(root, text).replace(/(?<=chown )\d+:\d+/g, userFor);
    // The host's environment tells npm where its registry and cache are.
    const PATH = `${root}/usr/local/bin:${process.env.PATH}`;
    const all = { ...process.env, NODE_ENV: '', npm_config_prefer_offline: 'true', ...env, PATH };
    await promisify(execFile)('sh', ['-c', command], { cwd: join(root, workdir), env: all }).catch((error) => {
      throw new Error(`${error.message}${error.stdout}`, { cause: error });
    });
  },
  ENV(image, { words }) {
    for (const word of words) {
      const [, name, value] = /^(\w+)=([^"'\\]*)$/.exec(word) ?? notUnderstood(`ENV ${word}`);
      image.env[name] = value;
    }
  },
  USER: (image, { text }) => (image.user = /^\d+:\d+$/.test(text) ? text : notUnderstood(`USER ${text}`)),
  VOLUME: (image, { words }) => image.volumes.push(...words),
  EXPOSE: (image, { words }) => image.ports.push(...words.map(Number)),
  HEALTHCHECK: (image, { text }) => (image.healthCheck = execForm(text.replace(/^CMD /, ''))),
  ENTRYPOINT: (image, { text }) => (image.entrypoint = execForm(text)),
  CMD: (image, { text }) => (image.command = execForm(text)),
};

/** Gives the last stage: `{ root, workdir, env, user, volumes, ports, healthCheck, entrypoint, command }`. */
export async function buildImage(project, scratch) {
  const context = join(scratch, 'context');
  copyContext(project, context);
  // A copy, since the image's user may not be able to reach the original.
  copyFileSync(process.execPath, join(scratch, 'node'));
  const stages = new Map();
  let image;
  for (const { base, name, steps } of parseDockerfile(readFileSync(join(project, 'Dockerfile'), 'utf8'))) {
    if (base !== BASE) notUnderstood(`FROM ${base}`);
    image = { root: join(scratch, `stage-${stages.size}`), workdir: '/', env: {}, volumes: [], ports: [] };
    mkdirSync(join(image.root, 'usr/local/bin'), { recursive: true });
    symlinkSync(join(scratch, 'node'), join(image.root, 'usr/local/bin/node'));
    for (const step of steps) await STEPS[step.name](image, step, { context, stages });
    stages.set(name ?? String(stages.size), image);
  }
  return image;
}
