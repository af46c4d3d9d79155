import { fileURLToPath } from 'node:url';
import express from 'express';

const PUBLIC = fileURLToPath(new URL('public', import.meta.url));
const LIBRARY = fileURLToPath(new URL('dist/browser', import.meta.resolve('oidc-client-ts/package.json')));

/** Serves the app's files. It sees no token, so any static host can take its place. */
export function site({ authority, clientId, appOrigin, apiOrigin }) {
  const policy = [
    "default-src 'self'",
    `connect-src ${new URL(authority).origin} ${apiOrigin}`,
    'img-src data:',
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

  const app = express();
  app.use((req, res, next) => {
    // To the issuer, 127.0.0.1 is another origin than the registered localhost.
    if (req.hostname !== new URL(appOrigin).hostname) return res.redirect(appOrigin);
    res.set({ 'Content-Security-Policy': policy, 'Referrer-Policy': 'no-referrer' });
    next();
  });
  app.get('/settings.js', (req, res) => {
    res.type('js').send(`export default ${JSON.stringify({ authority, clientId, apiOrigin })};`);
  });
  app.get('/callback', (req, res) => res.sendFile('index.html', { root: PUBLIC }));
  app.use('/oidc-client-ts', express.static(LIBRARY));
  app.use(express.static(PUBLIC));
  return app;
}
