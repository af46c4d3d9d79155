import { gzipSync } from 'node:zlib';
import { loadConfig } from '../../dist/config/load.js';
import { parseConfig } from '../../dist/config/parse.js';
import { temporaryFolders } from '../config/folder.js';
import { JPEG, PNG, SVG, WEBP } from './logos.js';

const folderWith = temporaryFolders();

async function brandingOf(line, files) {
  const cwd = folderWith({ 'site/issuant.yaml': `branding:\n  ${line}\n`, ...files });
  return (await loadConfig({ cwd, file: 'site/issuant.yaml', env: {} })).branding;
}
const logoOf = async (content) => (await brandingOf('logo: Logo.GIF', { 'site/Logo.GIF': content })).logo;
const problem = (words) => ({ problems: [expect.stringMatching(new RegExp(`issuant.yaml:2: .*${words}`))] });

describe('branding in the config', () => {
  test.each([
    ['color: "#0A7"', { color: '#00aa77' }],
    ['color: 00Aa77', { color: '#00aa77' }],
    ['color: 001122', { color: '#001122' }],
    ['color: 007', { color: '#000077' }],
    ['color: 12e345', { color: '#12e345' }],
    ['name: " Åre 👩‍🔧 "', { name: 'Åre 👩‍🔧' }],
    ['name: 0042', { name: '0042' }],
    ['{}', { name: 'localhost:4000' }],
  ])('reads %s', async (line, expected) => {
    expect(await brandingOf(line)).toMatchObject(expected);
  });

  test.each([
    ['color: #0a7', '# starts a comment'],
    ['{ color: #0a7, name: Shop }', '# starts a comment'],
    ['color: teal', '3 or 6 hex digits'],
    ['color: "#00aa7780"', '3 or 6 hex digits'],
    ['color: "#0a7; } a {"', '3 or 6 hex digits'],
    [`name: ${'n'.repeat(65)}`, 'longer than 64'],
    ['name: " "', 'cannot be empty'],
    ['name: "Shop\\r\\nBcc: x"', 'no control characters'],
    ['name: "Shop\\u202E"', 'no control characters'],
    ['logo: HTTPS://cdn.example.com/logo.png', 'load nothing from another host'],
    ['logo: //cdn.example.com/logo.png', 'load nothing from another host'],
    ['logo: brand.png', 'does not exist. It was looked for in .*site'],
    ['logo: logo.png', 'Did you mean Logo.PNG'],
    ['logo: .', 'is a folder'],
  ])('refuses %s', async (line, words) => {
    await expect(brandingOf(line, { 'site/Logo.PNG': PNG })).rejects.toMatchObject(problem(words));
  });

  test('refuses a colour that is a number already', () => {
    expect(() => parseConfig({ branding: { color: 1122 } })).toThrow('loses leading zeros');
  });

  test.each([
    ['image/png', PNG],
    ['image/jpeg', JPEG],
    ['image/webp', WEBP],
  ])('tells %s by its content, and refuses half of it', async (type, content) => {
    expect(await logoOf(content)).toEqual({ type, content });
    await expect(logoOf(content.subarray(0, content.length / 2))).rejects.toMatchObject(problem('cut short'));
  });

  const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${SVG}\r\n`;
  test.each([
    ['with a byte-order mark', `\uFEFF${SVG}`],
    ['in UTF-16', Buffer.from(`\uFEFF${declaring('UTF-16')}`, 'utf16le')],
    ['in big-endian UTF-16 that declares UTF-8', Buffer.from(declaring('UTF-8'), 'utf16le').swap16()],
    ['in the code page that it declares', Buffer.from(declaring('iso-8859-1'), 'latin1')],
    ['after an empty line', `\n${declaring('UTF-8')}`],
  ])('reads an SVG %s', async (_how, content) => {
    expect((await logoOf(content)).content.toString()).toBe(SVG);
  });

  test('keeps the comment and the entities that a drawing program puts first', async () => {
    const file = `<!-- a > b -->\n<!DOCTYPE svg PUBLIC "a" "b" [\n<!ENTITY ink "#000">\n]>\n${SVG}`;
    expect((await logoOf(file)).content.toString()).toBe(file);
  });

  test.each([
    ['an empty file', '', 'empty file'],
    ['a GIF', 'GIF89a\0\0', 'not a PNG, JPEG, WebP or SVG'],
    ['a page with an SVG in it', `<!DOCTYPE html><html>${SVG}</html>`, 'not a PNG, JPEG, WebP or SVG'],
    ['an SVG copied out of a page', '<svg viewBox="0 0 1 1"></svg>', 'Add xmlns='],
    ['half an SVG', SVG.slice(0, -10), 'cut short'],
    ['an SVG in a code page that it does not declare', Buffer.from(SVG, 'latin1'), 'Save it as UTF-8'],
    ['a compressed SVG', gzipSync(SVG), 'plain SVG'],
    ['a byte too many', Buffer.concat([PNG], 256 * 1024 + 1), '257 KiB, over the limit of 256 KiB'],
  ])('refuses as a logo %s', async (_what, content, words) => {
    await expect(logoOf(content)).rejects.toMatchObject(problem(words));
  });
});
