import { basePathOf } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';
import { BRAND_ASSETS } from './branding.js';
import { html, type Html } from './html.js';

const STYLESHEETS = ['pages.css', 'forms.css'];
export const LAYOUT_ASSETS: readonly string[] = [...STYLESHEETS, 'icon.svg'];

export interface Page {
  /** The heading, and the start of the browser tab's title. */
  title: string;
  body: Html;
  /** For pages that show tokens or code. */
  wide?: boolean;
  /** Files below `assets/` that only this page needs. */
  stylesheet?: string | readonly string[];
  script?: string | readonly string[];
}

/** Turns a page into a whole document. */
export type Layout = (page: Page) => string;

export function createLayout(config: Config): Layout {
  const assets = `${basePathOf(config.issuer)}/assets`;
  const { name: brand, logo, color } = config.branding;
  const stylesheets = color ? [...STYLESHEETS, BRAND_ASSETS.stylesheet] : STYLESHEETS;
  const image = `${assets}/${logo ? BRAND_ASSETS.logo : 'icon.svg'}`;

  return ({ title, body, wide, stylesheet = [], script = [] }) =>
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <meta name="color-scheme" content="light dark" />
          <meta name="robots" content="noindex" />
          <title>${title} · ${brand}</title>
          <link rel="icon" href="${image}" />
          ${stylesheets.concat(stylesheet).map((name) => html`<link rel="stylesheet" href="${assets}/${name}" />`)}
          ${[script].flat().map((name) => html`<script type="module" src="${assets}/${name}"></script>`)}
        </head>
        <body class="${wide ? 'wide' : 'narrow'}">
          <header>
            <img src="${image}" alt="" class="${logo ? 'logo' : 'icon'}" />
            <bdi>${brand}</bdi>
            ${config.development && html`<span class="badge">Development</span>`}
          </header>
          <main>
            <h1>${title}</h1>
            ${body}
          </main>
        </body>
      </html>`.toString();
}
