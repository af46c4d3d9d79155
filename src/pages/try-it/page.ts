import { urlBelow } from '../../config/issuer-url.js';
import type { Api, Config } from '../../config/model.js';
import { OPENID_SCOPES, TRY_IT_CLIENT_ID } from '../../config/reserved.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { apiSettings, copyable } from './api-settings.js';

/** The parts that need JavaScript start hidden, and `assets/try-it/app.js` shows them. */
export function tryItPage({ issuer, apis, users }: Config): Page {
  const declared = [...apis.values()].filter((api) => !api.builtIn);
  const reachable = declared.filter((api) => api.scopes.length > 0);
  return {
    title: 'Try it',
    wide: true,
    stylesheet: 'try-it/style.css',
    script: 'try-it/app.js',
    body: html`<p class="quiet">
        Sign in as a browser app would, and look at the tokens. This page exists in development only.
      </p>
      <noscript><p class="notice">Signing in from this page needs JavaScript. The settings below do not.</p></noscript>
      <p id="elsewhere" class="notice" hidden>
        Sign-in works only at the issuer's own address, <a href="${urlBelow(issuer, '/')}">${issuer}</a>. If you cannot
        reach it, set <code>issuer</code> to the address that you use.
      </p>
      ${
        users.size === 0 &&
        html`<p class="notice">The configuration declares no users. Add one under <code>users</code> to sign in.</p>`
      }
      <p id="problem" class="problem" role="alert" hidden></p>
      ${requestForm(issuer, reachable)} ${tokenPanel()}
      <section>
        <h2>Settings for your API</h2>
        ${copyable('Authority', issuer)} ${declared.map((api, index) => apiSettings(issuer, api, index === 0))}
        ${
          declared.length === 0 &&
          html`<p class="quiet">No API is declared yet. Add one under <code>apis</code> to get its settings here.</p>`
        }
        <p>
          <a href="${urlBelow(issuer, '/.well-known/openid-configuration')}">Discovery document</a> ·
          <a href="${urlBelow(issuer, '/account')}">Your account</a>
        </p>
      </section>`,
  };
}

function requestForm(issuer: string, apis: Api[]): Html {
  return html`<form id="request" data-issuer="${issuer}" data-client-id="${TRY_IT_CLIENT_ID}" hidden>
    ${
      apis.length > 0 &&
      html`<label for="api">API</label>
        <select id="api" name="audience">
          ${apis.map(({ name }) => html`<option value="${name}">${name}</option>`)}
        </select>`
    }
    ${apis.map(
      ({ name, scopes }) =>
        html`<fieldset data-api="${name}">
          <legend>API scopes</legend>
          ${scopes.map(scopeChoice)}
        </fieldset>`,
    )}
    <fieldset>
      <legend>OpenID scopes</legend>
      <input type="hidden" name="scope" value="openid" />
      ${OPENID_SCOPES.filter((scope) => scope !== 'openid').map(scopeChoice)}
    </fieldset>
    <div class="actions"><button type="submit">Sign in</button></div>
  </form>`;
}

function scopeChoice(scope: string): Html {
  return html`<label class="choice"><input type="checkbox" name="scope" value="${scope}" checked /> ${scope}</label>`;
}

function tokenPanel(): Html {
  return html`<section id="tokens" hidden>
    <h2>Signed in as <span id="who"></span></h2>
    <p id="status" class="quiet" role="status"></p>
    <div class="actions">
      <button type="button" id="refresh">Refresh</button>
      <button type="button" id="change" class="secondary">Change scopes</button>
      <button type="button" id="sign-out" class="secondary">Sign out</button>
    </div>
    ${tokenView('Access token', 'access')} ${tokenView('ID token', 'id')}
  </section>`;
}

function tokenView(name: string, id: string): Html {
  return html`<details open>
    <summary>${name}</summary>
    ${copyable(`${name} claims`, '', `${id}-claims`)} ${copyable(`${name} header`, '', `${id}-header`)}
    ${copyable(`${name}, encoded`, '', `${id}-encoded`)}
  </details>`;
}
