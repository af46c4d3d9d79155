import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { palettesFor } from '../../dist/pages/palette.js';

const stylesheet = readFileSync(new URL('../../assets/pages.css', import.meta.url), 'utf8');
const [light, dark] = [...stylesheet.matchAll(/:root \{(.*?)\}/gs)].map(([, rule]) =>
  Object.fromEntries([...rule.matchAll(/--([\w-]+): (#\w+)/g)].map(([, name, value]) => [name, value])),
);

function luminance(hex) {
  const digits = hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex;
  return [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const value = parseInt(digits.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
    return sum + weight * (value > 0.04045 ? ((value + 0.055) / 1.055) ** 2.4 : value / 12.92);
  }, 0);
}

function contrast(...pair) {
  const levels = pair.map((color) => luminance(color) + 0.05);
  return Math.max(...levels) / Math.min(...levels);
}

const DEMANDS = [
  ...['page', 'card', 'notice-wash', 'danger-wash', 'success-wash'].map((ground) => ['accent', ground, 4.5]),
  ['on-button', 'button', 4.5],
  ['button-edge', 'card', 3],
  ['button-edge', 'page', 3],
];
const unmet = (colors) => DEMANDS.filter(([ink, ground, least]) => !(contrast(colors[ink], colors[ground]) >= least));

describe("the shades of a brand's colour", () => {
  test('keep AA contrast on every background, light and dark, whatever the colour', () => {
    const anyColor = fc
      .noBias(fc.integer({ min: 0, max: 0xffffff }))
      .map((value) => `#${value.toString(16).padStart(6, '0')}`);
    const examples = ['#000000', '#ffffff', '#ffff00', '#0000ff', '#ff0000', '#777777', '#1c2028'].map((hex) => [hex]);
    fc.assert(
      fc.property(anyColor, (color) => {
        const shades = palettesFor(color);
        expect([unmet({ ...light, ...shades.light }), unmet({ ...dark, ...shades.dark })]).toEqual([[], []]);
      }),
      { seed: 9, numRuns: 500, examples },
    );
  });

  test('are the colour itself where it can be read', () => {
    expect(palettesFor('#5b21b6').light).toMatchObject({ accent: '#5b21b6', button: '#5b21b6' });
    expect(palettesFor('#ffdd00')).toMatchObject({
      light: { button: '#ffdd00', 'on-button': '#000000' },
      dark: { accent: '#ffdd00', button: '#ffdd00' },
    });
  });
});
