import express from 'express';
import { auth, requiredScopes } from 'express-oauth2-jwt-bearer';

const ORDERS = [
  { id: 1041, item: 'Desk lamp', status: 'Delivered' },
  { id: 1042, item: 'Notebooks, pack of three', status: 'On its way' },
  { id: 1043, item: 'Fountain pen', status: 'Being packed' },
];

/** An API that holds no secret: it finds the issuer's public keys from `authority`. */
export function ordersApi({ authority, audience, appOrigin }) {
  const api = express();
  api.use((req, res, next) => {
    res.set({ 'Access-Control-Allow-Origin': appOrigin, 'Access-Control-Allow-Headers': 'Authorization' });
    // A preflight carries no token, so it is answered before the check.
    if (req.method === 'OPTIONS') res.sendStatus(204);
    else next();
  });
  api.use(auth({ issuerBaseURL: authority, audience }));
  api.get('/orders', requiredScopes('orders:read'), (req, res) => {
    res.set('Cache-Control', 'no-store').json(ORDERS);
  });
  api.use((error, req, res, _next) => {
    res.set(error.headers ?? {});
    res.status(error.status ?? 500).json({ error: error.message });
  });
  return api;
}
