import type { Router } from '@koa/router';
import type { Visit } from '../oidc/contract.js';
import { fixedContent } from './fixed-content.js';
import { palettesFor, type Palette } from './palette.js';
import type { PageParts } from './parts.js';

/** Names below `/assets/`. */
export const BRAND_ASSETS = { logo: 'logo', stylesheet: 'brand.css' };

// An SVG that is opened by its address is a document of the issuer's origin. `sandbox` takes that origin, scripts and
// forms from it, and the rest lets it draw with what it holds itself.
const LOGO_POLICY = [
  'sandbox',
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  'img-src data:',
  'font-src data:',
  "frame-ancestors 'none'",
].join('; ');

function rootRule(palette: Palette): string {
  const properties = Object.entries(palette).map(([name, value]) => `--${name}: ${value};`);
  return `:root { ${properties.join(' ')} }`;
}

function stylesheetFor(color: string): string {
  const { light, dark } = palettesFor(color);
  return `${rootRule(light)}\n@media (prefers-color-scheme: dark) { ${rootRule(dark)} }\n`;
}

export function addBrandingRoutes(router: Router<Visit>, { config }: PageParts): void {
  const { logo, color } = config.branding;
  if (logo) {
    const headers = { 'Content-Security-Policy': LOGO_POLICY };
    router.get(`/assets/${BRAND_ASSETS.logo}`, fixedContent(logo.type, Buffer.from(logo.content), headers));
  }
  if (color) router.get(`/assets/${BRAND_ASSETS.stylesheet}`, fixedContent('css', stylesheetFor(color)));
}
