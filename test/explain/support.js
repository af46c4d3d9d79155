import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { CompactSign, exportJWK, generateKeyPair } from 'jose';
import { runExplain } from '../../dist/cli/token/explain-run.js';

export const now = () => Math.floor(Date.now() / 1000);
export const encoded = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** Runs the command's action on `input` as stdin. `failures` are the codes of the steps that failed. */
export async function explain(input, options = {}, { cwd = '/nonexistent', env = {}, json = true } = {}) {
  let stdout = '';
  const invocation = { source: { env, cwd }, json, note() {} };
  const stdin = Readable.from([Buffer.from(input)]);
  const error = await runExplain([], options, invocation, stdin, (text) => (stdout += text)).catch((thrown) => thrown);
  if (error && !error.code) throw error;
  const report = json && stdout ? JSON.parse(stdout) : {};
  const failures = report.checks?.filter(({ status }) => status === 'failed').map(({ code }) => code);
  return { ...report, stdout, error, failures, step: (name) => report.checks.find(({ step }) => step === name) };
}

/** Another vendor's issuer. `routes` maps a path to a JSON document or to a handler. */
export async function startOtherIssuer() {
  const [own, stranger] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')]);
  const requests = [];
  const routes = {};
  const server = createServer((request, response) => {
    requests.push(request.url);
    const route = routes[request.url] ?? (() => response.writeHead(404).end());
    if (typeof route === 'function') route(response);
    else response.setHeader('content-type', 'application/json').end(JSON.stringify(route));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  routes['/.well-known/openid-configuration'] = { issuer: url, jwks_uri: `${url}/keys` };
  routes['/keys'] = { keys: [{ ...(await exportJWK(own.publicKey)), kid: 'one' }] };

  function sign(claims = {}, header = {}, { forged = false } = {}) {
    const payload = { iss: url, aud: 'orders', sub: 'ada', scope: 'read', exp: now() + 600, ...claims };
    const whole = { alg: 'ES256', typ: 'at+jwt', kid: 'one', ...header };
    if (whole.alg === 'none') return `${encoded(whole)}.${encoded(payload)}.`;
    const key = whole.alg === 'HS256' ? new Uint8Array(32) : (forged ? stranger : own).privateKey;
    return new CompactSign(new TextEncoder().encode(JSON.stringify(payload))).setProtectedHeader(whole).sign(key);
  }

  function close() {
    server.closeAllConnections();
    return once(server.close(), 'close');
  }
  return { url, routes, requests, sign, close };
}
