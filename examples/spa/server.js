// Starts the app and its API, each on an origin of its own. The defaults match what `issuant init` writes.
import { once } from 'node:events';
import { ordersApi } from './api.js';
import { site } from './site.js';

const {
  AUTHORITY: authority = 'http://localhost:4000',
  CLIENT_ID: clientId = 'shop',
  AUDIENCE: audience = 'https://orders.example.com',
  PORT: port = '5173',
  API_PORT: apiPort = '5174',
} = process.env;
const appOrigin = `http://localhost:${port}`;
const apiOrigin = `http://localhost:${apiPort}`;

const listen = (app, onPort) => once(app.listen(Number(onPort), '127.0.0.1'), 'listening');

try {
  await listen(ordersApi({ authority, audience, appOrigin }), apiPort);
  await listen(site({ authority, clientId, appOrigin, apiOrigin }), port);
  console.log(`Open ${appOrigin}. It signs in at ${authority} and calls ${apiOrigin}.`);
} catch (error) {
  console.error(error.code === 'EADDRINUSE' ? `Port ${error.port} is in use. Set PORT or API_PORT.` : error.message);
  process.exit(1);
}
