import { createClient } from './client.js';
import { enableCopyButtons } from './copy.js';
import { decodeJwt } from './jwt.js';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

const byId = (id) => document.getElementById(id);
const form = byId('request');
const client = createClient(form.dataset.issuer, form.dataset.clientId);
let tokens;

async function attempt(action) {
  byId('problem').hidden = true;
  try {
    await action();
  } catch (error) {
    byId('problem').textContent = error.message;
    byId('problem').hidden = false;
  }
}

function showScopesOfChosenApi() {
  for (const group of form.querySelectorAll('[data-api]')) {
    group.hidden = group.disabled = group.dataset.api !== byId('api').value;
  }
}

function readRequest() {
  const choices = new FormData(form);
  return { ...Object.fromEntries(choices), scope: choices.getAll('scope').join(' ') };
}

function restoreRequest({ audience, scope }) {
  const option = [...form.querySelectorAll('option')].find(({ value }) => value === audience);
  if (audience && !option) return;
  if (option) option.selected = true;
  showScopesOfChosenApi();
  for (const box of form.querySelectorAll('[type=checkbox]:enabled'))
    box.checked = scope.split(' ').includes(box.value);
}

function showForm() {
  form.hidden = false;
  byId('tokens').hidden = true;
}

function showToken(name, token) {
  const { header, claims } = decodeJwt(token);
  byId(`${name}-header`).textContent = JSON.stringify(header);
  byId(`${name}-claims`).textContent = JSON.stringify(claims, undefined, 2);
  byId(`${name}-encoded`).textContent = token;
  return claims;
}

function showTokens(received, verb) {
  tokens = received;
  const expiry = new Date(showToken('access', tokens.access_token).exp * 1000).toLocaleString();
  const identity = showToken('id', tokens.id_token);
  const hint = tokens.refresh_token ? '' : ' To refresh it, sign in with offline_access.';
  byId('who').textContent = identity.preferred_username ?? identity.sub;
  byId('status').textContent = `${verb}. The access token is valid until ${expiry}.${hint}`;
  byId('refresh').disabled = !tokens.refresh_token;
  byId('tokens').hidden = false;
  form.hidden = true;
}

/** Storage, cookies and the redirect URI all belong to the issuer's own origin. */
function pointToIssuer(home) {
  const sameServer =
    [home, location].every(({ hostname }) => LOOPBACK.includes(hostname)) && home.port === location.port;
  if (sameServer) location.replace(home);
  else byId('elsewhere').hidden = false;
}

async function start() {
  const home = new URL(client.home);
  if (location.origin !== home.origin) return pointToIssuer(home);

  const lastRequest = client.lastRequest();
  showScopesOfChosenApi();
  if (lastRequest) restoreRequest(lastRequest);
  showForm();

  const answer = Object.fromEntries(new URLSearchParams(location.search));
  if (answer.code || answer.error) {
    history.replaceState(null, '', home);
    await client.finishSignIn(answer);
  }
  const kept = client.lastTokens();
  if (kept) showTokens(kept, 'Issued');
}

form.addEventListener('change', showScopesOfChosenApi);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  attempt(() => client.signIn(readRequest()));
});
byId('refresh').addEventListener('click', () =>
  attempt(async () => showTokens(await client.refresh(tokens), 'Refreshed')),
);
byId('change').addEventListener('click', showForm);
byId('sign-out').addEventListener('click', () => client.signOut(tokens));
enableCopyButtons();
await attempt(start);
