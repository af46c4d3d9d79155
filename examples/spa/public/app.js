import { accessToken, finishSignIn, users } from './session.js';
import settings from './settings.js';

const element = (id) => document.getElementById(id);

async function showUser() {
  const user = await users.getUser();
  element('signed-in').hidden = !user;
  element('signed-out').hidden = Boolean(user);
  if (!user) {
    showOrders([]);
    element('status').textContent = '';
    return;
  }
  element('name').textContent = user.profile.name ?? user.profile.preferred_username ?? user.profile.sub;
  element('expiry').textContent = new Date(user.expires_at * 1000).toLocaleTimeString();
}

function showOrders(orders) {
  const [body] = element('orders').tBodies;
  body.replaceChildren();
  for (const { id, item, status } of orders) {
    const row = body.insertRow();
    for (const text of [id, item, status]) row.insertCell().textContent = text;
  }
  element('orders').hidden = orders.length === 0;
}

function describe(error) {
  if (error.error === 'invalid_grant') return 'Your sign-in has ended. Sign in again.';
  // This is all that fetch tells of a server that is down, or that does not allow this origin.
  if (error instanceof TypeError) {
    return `${error.message}. Check that ${settings.authority} and ${settings.apiOrigin} are running and allow this app.`;
  }
  return error.message;
}

async function showProblem(error) {
  if (error.error === 'invalid_grant') await users.removeUser();
  element('problem').textContent = describe(error);
  element('problem').hidden = false;
}

async function loadOrders() {
  const headers = { Authorization: `Bearer ${await accessToken()}` };
  const response = await fetch(`${settings.apiOrigin}/orders`, { headers });
  if (!response.ok) throw new Error(`The API answered ${response.status}: ${(await response.json()).error}`);
  showOrders(await response.json());
}

async function renew() {
  await users.signinSilent();
  element('status').textContent = 'Renewed.';
}

function onPress(id, action) {
  element(id).addEventListener('click', () => {
    element('problem').hidden = true;
    element('status').textContent = '';
    action().catch(showProblem);
  });
}

onPress('sign-in', () => users.signinRedirect());
onPress('load', loadOrders);
onPress('renew', renew);
onPress('sign-out', () => users.signoutRedirect());

users.events.addUserLoaded(showUser);
users.events.addUserUnloaded(showUser);
users.events.addSilentRenewError(showProblem);
// Another tab signed in, renewed or signed out.
addEventListener('storage', showUser);

if (location.pathname === '/callback') await finishSignIn().catch(showProblem);
else if ((await users.getUser())?.expired) await users.signinSilent().catch(showProblem);
await showUser();
