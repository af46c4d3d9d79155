import type { Api } from '../../config/model.js';
import { html, type Html } from '../html.js';

export function copyable(label: string, text: string, id?: string): Html {
  return html`<figure>
    <figcaption>
      ${label}
      <button type="button" class="small secondary" aria-label="Copy ${label}" aria-live="polite" data-copy hidden>
        Copy
      </button>
    </figcaption>
    <pre tabindex="0" ${id && html`id="${id}"`}>${text}</pre>
  </figure>`;
}

/** The keys that `AddJwtBearer()` reads without any code. */
function appSettings(issuer: string, api: Api): string {
  const Bearer = {
    Authority: issuer,
    ValidIssuer: issuer,
    ValidAudiences: api.audiences,
    ...(new URL(issuer).protocol === 'http:' && { RequireHttpsMetadata: false }),
  };
  return JSON.stringify({ Authentication: { Schemes: { Bearer } } }, undefined, 2);
}

export function apiSettings(issuer: string, api: Api, open: boolean): Html {
  return html`<details ${open && html`open`}>
    <summary>${api.name}</summary>
    ${api.scopes.length === 0 && html`<p class="notice">No client can get a token for this API until it has <code>scopes</code>.</p>`}
    ${api.audiences.map((audience) => copyable('Audience', audience))}
    ${copyable('ASP.NET Core appsettings.json', appSettings(issuer, api))}
    ${
      api.profile !== 'aspnet' &&
      html`<p class="quiet">
        For ASP.NET Core, also give this API <code>profile: aspnet</code>, so that scope policies and
        <code>User.Identity.Name</code> work.
      </p>`
    }
  </details>`;
}
