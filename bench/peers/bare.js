// The limit: it parses the form and signs, and checks nothing.
import { createPrivateKey, createPublicKey, randomUUID, sign } from 'node:crypto';
import { createServer } from 'node:http';
import { AUDIENCE, CLIENT, LIFETIME, privateJwk } from './shared.js';

const port = Number(process.env.ISSUANT_PORT);
const issuer = `http://localhost:${port}`;
const key = createPrivateKey({ key: privateJwk(), format: 'jwk' });
const encoded = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
const header = encoded({ alg: 'RS256', typ: 'at+jwt', kid: 'bench' });
const keys = [{ ...createPublicKey(key).export({ format: 'jwk' }), kid: 'bench' }];

createServer((req, res) => {
  res.setHeader('Content-Type', 'application/json');
  if (req.method === 'GET') return res.end(JSON.stringify({ issuer, jwks_uri: `${issuer}/keys`, keys }));
  let body = '';
  req.on('data', (chunk) => (body += chunk));
  req.on('end', () => {
    const scope = new URLSearchParams(body).get('scope');
    const iat = Math.floor(Date.now() / 1000);
    const about = { iss: issuer, sub: CLIENT.id, aud: AUDIENCE, client_id: CLIENT.id, scope };
    const signed = `${header}.${encoded({ ...about, iat, exp: iat + LIFETIME, jti: randomUUID() })}`;
    sign('sha256', Buffer.from(signed), key, (error, signature) => {
      if (error) throw error;
      const access_token = `${signed}.${signature.toString('base64url')}`;
      res.end(JSON.stringify({ access_token, token_type: 'Bearer', expires_in: LIFETIME, scope }));
    });
  });
}).listen(port, '127.0.0.1');
