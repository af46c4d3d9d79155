import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import express from 'express';
import { auth } from 'express-oauth2-jwt-bearer';

const SWAGGER_UI = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));
const PAGE = `<!doctype html>
<meta charset="utf-8">
<title>Orders</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="swagger-ui.css">
<div id="ui"></div>
<script src="swagger-ui-bundle.js"></script>`;

/** Starts an API whose `GET /me` answers with the token's claims, and which serves Swagger UI's files. */
export async function startSwaggerApi() {
  const app = express();
  const server = createServer(app);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://localhost:${server.address().port}`;
  app.get('/swagger/index.html', (req, res) => res.send(PAGE));
  app.use('/swagger', express.static(SWAGGER_UI));
  return {
    origin,
    redirectUri: `${origin}/swagger/oauth2-redirect.html`,
    trust(issuerBaseURL, audience) {
      app.get('/me', auth({ issuerBaseURL, audience }), (req, res) => res.json(req.auth.payload));
    },
    close() {
      server.closeAllConnections();
      return once(server.close(), 'close');
    },
  };
}

function showSwaggerUi({ spec, oauth, credentialsInBody }) {
  // For client credentials Swagger UI itself only sends the header. This is how its users move them to the body.
  function moveCredentials(request) {
    const [scheme, value] = (request.headers.Authorization ?? '').split(' ');
    if (scheme !== 'Basic') return request;
    const [id, ...secret] = atob(value).split(':');
    delete request.headers.Authorization;
    request.body += `&${new URLSearchParams({ client_id: id, client_secret: secret.join(':') })}`;
    return request;
  }
  const ui = window.SwaggerUIBundle({
    dom_id: '#ui',
    spec,
    validatorUrl: null,
    ...(credentialsInBody && { requestInterceptor: moveCredentials }),
  });
  ui.initOAuth({ usePkceWithAuthorizationCodeGrant: true, ...oauth });
}

/** Opens Swagger UI on the API with one security `scheme`, and presses Authorize. `oauth` goes to `initOAuth`. */
export async function openAuthorizeDialog(page, api, { scheme, oauth, credentialsInBody }) {
  const spec = {
    openapi: '3.0.3',
    info: { title: 'Orders', version: '1' },
    servers: [{ url: api.origin }],
    components: { securitySchemes: { issuant: scheme } },
    security: [{ issuant: [] }],
    paths: { '/me': { get: { responses: { 200: { description: 'The claims of the caller' } } } } },
  };
  await page.goto(`${api.origin}/swagger/index.html`);
  await page.evaluate(showSwaggerUi, { spec, oauth, credentialsInBody });
  await page.locator('.scheme-container').getByRole('button', { name: 'Authorize' }).click();
}

/** Fills in and sends the dialog's form for `flow`, and gives that form. */
export async function authorize(page, flow, { clientId, secret = '', scopes = [] }) {
  const form = page.locator('.auth-container').filter({ has: page.locator('.flow', { hasText: flow }) });
  await form.getByLabel('client_id:').fill(clientId);
  await form.getByLabel('client_secret:').fill(secret);
  for (const scope of scopes) await form.locator('.scopes').getByText(scope, { exact: true }).click();
  await form.getByRole('button', { name: 'Apply given OAuth2 credentials' }).click();
  return form;
}

/** Closes the dialog once it is authorized, executes `GET /me`, and gives the status and body that the page shows. */
export async function tryItOut(page) {
  await page.getByRole('button', { name: 'Remove authorization' }).first().waitFor();
  await page.locator('.close-modal').click();
  await page.locator('.opblock-summary-control').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  const answer = page.locator('.live-responses-table .response');
  const status = Number.parseInt(await answer.locator('.response-col_status').textContent());
  return { status, body: await answer.locator('pre').first().textContent() };
}
