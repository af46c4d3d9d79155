import { createOrdersApi } from './app.js';

// The defaults fit the configuration that `issuant init` writes.
const { AUTHORITY = 'http://localhost:4000', AUDIENCE = 'https://orders.example.com', PORT = '3000' } = process.env;

const server = createOrdersApi({ authority: AUTHORITY, audience: AUDIENCE }).listen(Number(PORT), '127.0.0.1', () => {
  console.log(`The orders API is at http://localhost:${server.address().port}, and trusts ${AUTHORITY}.`);
});
