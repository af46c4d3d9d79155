import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
const WAIT_MS = 20_000;

function findChromium() {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error('Chromium is not on the PATH. Install it, or set CHROMIUM_PATH.');
  return found;
}

/** Starts a headless Chromium that reaches loopback only. Names in `.test` lead there too, as insecure origins. */
export function launchChromium() {
  return chromium.launch({
    executablePath: findChromium(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
    ],
  });
}

/**
 * A tab with cookies of its own or, given a context for `browser`, one that shares them with that context's other tabs.
 * `problems` collects uncaught errors and console errors, CSP violations among them.
 */
export async function openTab(browser, options) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(WAIT_MS);
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    if (message.type() === 'error') problems.push(`${message.text()} (${message.location().url})`);
  });
  return { page, problems };
}

export function press(page, name) {
  return page.getByRole('button', { name, exact: true }).click();
}

export async function fillSignIn(page, { username, password }) {
  await page.getByLabel('Username or email').fill(username);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Sign in');
}

/**
 * Gives the tab a device that holds passkeys and verifies its user at once. Call it before the tab loads a page. The
 * issuer must be at `localhost`. Only with `autofill` does it answer the sign-in page without a press of the button.
 */
export async function addAuthenticator(page, { autofill = false } = {}) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send('WebAuthn.enable');
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const { authenticatorId } = await cdp.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', ...abilities },
  });
  const send = (command, parameters) => cdp.send(`WebAuthn.${command}`, { authenticatorId, ...parameters });
  if (!autofill) {
    await page.addInitScript(() => {
      if (window.PublicKeyCredential) PublicKeyCredential.isConditionalMediationAvailable = async () => false;
    });
  }
  return {
    passkeys: async () => (await send('getCredentials')).credentials,
    /** Takes one of the `passkeys()` of another device. */
    add: (credential) => send('addCredential', { credential }),
    /** With false, requests fail as when the person cancels. */
    setVerifies: (isUserVerified) => send('setUserVerified', { isUserVerified }),
    setPresent: (enabled) => send('setAutomaticPresenceSimulation', { enabled }),
  };
}
