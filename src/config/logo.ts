import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { IssuantError } from './errors.js';
import type { Logo } from './model.js';
import { nearest } from './nearest.js';
import { shown, type Report } from './problems.js';
import { faultCodeOf, readFault } from './read-fault.js';
import { svgAsUtf8 } from './svg.js';

const MAX_LOGO_KIB = 256;

/** How each format starts, read as Latin-1, and how to tell that its end is there. */
const BITMAPS: { type: string; starts: (head: string) => boolean; isWhole: (bytes: Buffer) => boolean }[] = [
  {
    type: 'image/png',
    starts: (head) => head.startsWith('\x89PNG\r\n\x1A\n'),
    isWhole: (bytes) => bytes.includes('IEND'),
  },
  {
    type: 'image/jpeg',
    starts: (head) => head.startsWith('\xFF\xD8\xFF'),
    isWhole: (bytes) => bytes.includes('ffd9', 0, 'hex'),
  },
  {
    type: 'image/webp',
    starts: (head) => head.startsWith('RIFF') && head.endsWith('WEBP'),
    isWhole: (bytes) => bytes.length >= 8 + bytes.readUInt32LE(4),
  },
];

const refusal = (message: string): IssuantError => new IssuantError('invalid_logo', message);

/** Reads the file that `branding.logo` names, or reports why it will not do. */
export function readLogo(written: string, directory: string, report: Report): Logo | undefined {
  const file = resolve(directory, written);
  try {
    if (/^(\/\/|data:|[a-z][a-z\d+.-]+:\/\/)/i.test(written)) {
      throw refusal(
        'must be a file, not a URL. The pages load nothing from another host, which would see who signs in and could ' +
          'change what they are shown. Save the image beside this file, and give its name.',
      );
    }
    return identify(readBounded(file));
  } catch (error) {
    report([], error instanceof IssuantError ? error.message : explainFault(file, faultCodeOf(error)));
    return undefined;
  }
}

function readBounded(file: string): Buffer {
  const stats = statSync(file);
  if (!stats.isFile()) throw refusal(stats.isDirectory() ? 'is a folder, not a file.' : 'is not a regular file.');
  if (stats.size === 0) throw refusal('is an empty file.');
  const size = Math.ceil(stats.size / 1024);
  if (size > MAX_LOGO_KIB) {
    throw refusal(`is ${size} KiB, over the limit of ${MAX_LOGO_KIB} KiB. Scale it down: 120 pixels high is enough.`);
  }
  return readFileSync(file);
}

function identify(bytes: Buffer): Logo {
  const head = bytes.toString('latin1', 0, 12);
  const bitmap = BITMAPS.find(({ starts }) => starts(head));
  if (bitmap) {
    if (!bitmap.isWhole(bytes)) throw refusal('is an image that is cut short. Copy or export it again.');
    return { type: bitmap.type, content: bytes };
  }
  if (head.startsWith('\x1F\x8B')) throw refusal('is compressed with gzip, as an .svgz file is. Save it as plain SVG.');
  const content = svgAsUtf8(bytes);
  if (!content) throw refusal('is not a PNG, JPEG, WebP or SVG image, going by its content. Export it as one.');
  return { type: 'image/svg+xml; charset=utf-8', content };
}

function explainFault(file: string, code: string): string {
  if (code !== 'ENOENT') return `cannot be read: ${readFault(code)}.`;
  const meant = nearest(basename(file), namesIn(dirname(file)));
  const advice = meant ? `Did you mean ${shown(meant)}?` : `It was looked for in ${shown(dirname(file))}.`;
  return `names the file ${shown(basename(file))}, which does not exist. ${advice}`;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
