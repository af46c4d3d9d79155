import { join } from 'node:path';
import axe from 'axe-core';

const SCREENS = { phone: { width: 360, height: 740 }, desktop: { width: 1280, height: 800 } };

async function faultsOf(page) {
  const { violations } = await page.evaluate('axe.run()');
  const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
  return [
    ...violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`)),
    ...(overflows ? ['wider than the screen'] : []),
  ];
}

/**
 * Demands that the page has no axe violation and fits the screen, as a light phone and a dark desktop. With SCREENSHOTS
 * set to a folder, it does so for all four pairs and saves a picture of each there.
 */
export async function reviewPage(page, name) {
  const folder = process.env.SCREENSHOTS;
  const views = [
    ['phone', 'light'],
    ['desktop', 'dark'],
    ...(folder
      ? [
          ['phone', 'dark'],
          ['desktop', 'light'],
        ]
      : []),
  ];
  await page.evaluate(axe.source);
  for (const [screen, colorScheme] of views) {
    await page.setViewportSize(SCREENS[screen]);
    await page.emulateMedia({ colorScheme });
    if (folder) await page.screenshot({ path: join(folder, `${name}-${screen}-${colorScheme}.png`), fullPage: true });
    expect({ name, screen, colorScheme, faults: await faultsOf(page) }).toEqual({
      name,
      screen,
      colorScheme,
      faults: [],
    });
  }
}
