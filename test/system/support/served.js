import { subscribe, unsubscribe } from 'node:diagnostics_channel';

const CHANNEL = 'http.server.response.finish';

/**
 * Call it at the top of a suite. It gives a list of what this process's servers have answered during the current test,
 * such as `GET /userinfo 200`, which shows what a client did behind the browser's back.
 */
export function useServedRequests() {
  const served = [];
  const record = ({ request, response }) =>
    served.push(`${request.method} ${request.url.split('?')[0]} ${response.statusCode}`);
  beforeAll(() => subscribe(CHANNEL, record));
  beforeEach(() => void served.splice(0));
  afterAll(() => void unsubscribe(CHANNEL, record));
  return served;
}
