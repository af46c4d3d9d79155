import express from 'express';
import { claimIncludes, requiredScopes } from 'express-oauth2-jwt-bearer';

const app = express();

// issuant connect

app.get('/me', (request, response) => response.json({ sub: request.auth.payload.sub }));
app.get('/write', requiredScopes('orders:write'), (_, response) => response.end());
app.get('/admin', claimIncludes('roles', 'admin'), (_, response) => response.end());
app.listen(process.env.ISSUANT_PORT, '127.0.0.1');
