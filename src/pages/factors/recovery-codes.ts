import { html, type Html } from '../html.js';

export interface NewCodes {
  codes: readonly string[];
  username: string;
  issuer: string;
}

export function recoveryCodesList({ codes, username, issuer }: NewCodes): Html {
  const { host, hostname } = new URL(issuer);
  return html`<p>
      If you lose your phone or passkey, each of these codes stands in for it once. Keep them somewhere safe, such as a
      password manager. <strong>They will not be shown again.</strong>
    </p>
    <ul
      class="recovery-codes"
      translate="no"
      data-heading="Recovery codes for ${username} at ${host}. Each works once."
      data-file="${hostname}-recovery-codes.txt"
    >
      ${codes.map((code) => html`<li><code>${code}</code></li>`)}
    </ul>
    <div class="actions" id="keep-codes" hidden>
      <button type="button" class="secondary" id="copy-codes" aria-live="polite">Copy</button>
      <button type="button" class="secondary" id="download-codes">Download</button>
    </div>`;
}
