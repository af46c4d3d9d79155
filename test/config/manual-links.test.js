import { existsSync, readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../', import.meta.url);
const namesIn = (folder) => readdirSync(new URL(folder, ROOT)).map((name) => `${folder}${name}`);

const MANUAL = namesIn('docs/').filter((name) => name.endsWith('.md'));
const READMES = ['.', 'keys', ...namesIn('examples/')].map((folder) => `${folder}/README.md`);

const proseOf = (url) => readFileSync(url, 'utf8').replace(/^```.*?^```/gms, '');

function relativeLinksOf(page) {
  const url = new URL(page, ROOT);
  const links = [...proseOf(url).matchAll(/\]\(([^)\s]+)\)|\bsrc="([^"]+)"/g)];
  return links.map(([, link, picture]) => new URL(link ?? picture, url)).filter(({ protocol }) => protocol === 'file:');
}

/** As GitHub derives them from the headings. */
function anchorsOf(url) {
  const headings = [...proseOf(url).matchAll(/^#+ (.+)$/gm)].map(([, text]) => text.toLowerCase());
  return headings.map((text) => `#${text.replace(/[^\w -]/g, '').replaceAll(' ', '-')}`);
}

const resolves = (url) => existsSync(url) && (!url.hash || anchorsOf(url).includes(url.hash));

test('every relative link in the manual leads to a file and a heading that exist', () => {
  const broken = [...MANUAL, ...READMES].flatMap((page) =>
    relativeLinksOf(page)
      .filter((url) => !resolves(url))
      .map((url) => `${page}: ${url.href.replace(ROOT.href, '')}`),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const linked = relativeLinksOf('README.md').map(({ pathname }) => pathname);
  expect(MANUAL.filter((page) => !linked.includes(new URL(page, ROOT).pathname))).toEqual([]);
});
