// Shades of a brand's colour that keep the contrast which WCAG 2.2 AA asks for (1.4.3 and 1.4.11).
type Rgb = readonly number[];

const TEXT_CONTRAST = 4.5;
const OUTLINE_CONTRAST = 3;
/** A colour that comes this close is darkened a little to carry white text. A paler one carries black text. */
const NEARLY_TEXT_CONTRAST = 3.5;
/** Thin text on a dark ground looks dim at the bare minimum. */
const DARK_TEXT_CONTRAST = 6;
/** A grey needs more, or its links and buttons look disabled. */
const DARK_GREY_CONTRAST = 11;

const rgbOf = (hex: string): Rgb => [...Buffer.from(hex.slice(1), 'hex')];
const hexOf = (color: Rgb): string => `#${Buffer.from(color).toString('hex')}`;

const BLACK = rgbOf('#000000');
const WHITE = rgbOf('#ffffff');
/** Of the backgrounds in pages.css, those that leave the least contrast. */
const DARKEST_LIGHT_GROUND = rgbOf('#eaf0fd');
const LIGHTEST_DARK_GROUND = rgbOf('#222d47');

/** Values for the custom properties of pages.css. */
export type Palette = Record<'accent' | 'button' | 'button-edge' | 'on-button', string>;

function luminance(color: Rgb): number {
  const [red = 0, green = 0, blue = 0] = color
    .map((channel) => channel / 255)
    .map((share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(one: Rgb, other: Rgb): number {
  const ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** `color`, with as little black or white mixed in as makes it stand out from `ground` by `least`. */
function shade(color: Rgb, ground: Rgb, least: number): Rgb {
  const end = luminance(ground) > 0.5 ? 0 : 255;
  for (let percent = 0; ; percent++) {
    const mixed = color.map((channel) => Math.round(channel + ((end - channel) * percent) / 100));
    if (percent === 100 || contrast(mixed, ground) >= least) return mixed;
  }
}

function palette(accent: Rgb, button: Rgb, edge: Rgb): Palette {
  const label = contrast(button, WHITE) >= TEXT_CONTRAST ? WHITE : BLACK;
  return { accent: hexOf(accent), button: hexOf(button), 'button-edge': hexOf(edge), 'on-button': hexOf(label) };
}

/** For a colour written as `#rrggbb`. Buttons keep the colour itself wherever they can. */
export function palettesFor(hex: string): { light: Palette; dark: Palette } {
  const brand = rgbOf(hex);
  const button = contrast(brand, WHITE) < NEARLY_TEXT_CONTRAST ? brand : shade(brand, WHITE, TEXT_CONTRAST);
  const lightAccent = shade(brand, DARKEST_LIGHT_GROUND, TEXT_CONTRAST);
  const isGrey = Math.max(...brand) - Math.min(...brand) < 40;
  const darkAccent = shade(brand, LIGHTEST_DARK_GROUND, isGrey ? DARK_GREY_CONTRAST : DARK_TEXT_CONTRAST);
  const darkButton = contrast(button, LIGHTEST_DARK_GROUND) >= OUTLINE_CONTRAST ? button : darkAccent;
  return {
    light: palette(lightAccent, button, shade(button, DARKEST_LIGHT_GROUND, OUTLINE_CONTRAST)),
    dark: palette(darkAccent, darkButton, darkButton),
  };
}
