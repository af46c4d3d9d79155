// The engine's page for the code keeps its CSRF token in a session, and we store none before a sign-in. So our own page
// takes the code, and hands the engine a request to resume.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Provider } from 'oidc-provider';
import { urlBelow } from '../config/issuer-url.js';
import { charge, refund } from '../directory/charges.js';
import { counterNames, networkOf } from '../directory/counter-names.js';
import { epochSeconds } from '../store/clock.js';
import type { Engine } from './contract.js';
import { DEVICE_CODE_LIFETIME, deviceRequestsIn, readUserCode } from './device-requests.js';
import type { EngineParts } from './parts.js';
import { holdSealed } from './record-adapters.js';
import { ROUTES } from './routes.js';

/** For each address (RFC 8628 §5.1). */
const GUESSES = { count: 10, windowMs: 10 * 60 * 1000 };

export function deviceEntry(provider: Provider, parts: EngineParts): Engine['enterDeviceCode'] {
  const { config, keys, limits, directory, clock } = parts;
  const requests = deviceRequestsIn(parts);
  const nameOf = counterNames(keys);

  async function handOver(
    req: IncomingMessage,
    res: ServerResponse,
    request: object,
    address: string,
  ): Promise<string> {
    const uid = randomBytes(32).toString('base64url');
    const returnTo = urlBelow(config.issuer, `${ROUTES.code_verification}/${uid}`);
    const iat = epochSeconds(clock);
    const payload = { ...request, kind: 'Interaction', jti: uid, iat, exp: iat + DEVICE_CODE_LIFETIME, returnTo };
    await holdSealed(parts, 'interaction', { id: uid, payload, expiresIn: DEVICE_CODE_LIFETIME }, address);
    provider.createContext(req, res).cookies.set(provider.cookieName('resume'), uid, {
      path: new URL(returnTo).pathname,
      httpOnly: true,
      sameSite: 'lax',
      maxAge: DEVICE_CODE_LIFETIME * 1000,
    });
    return returnTo;
  }

  return async (req, res, { address, audit }, typed) => {
    const userCode = readUserCode(typed);
    if (!userCode) return { result: 'malformed' };

    // Counted before the look-up, so that parallel guesses cannot pass the limit together.
    const guess = await charge(limits, nameOf('user-codes', networkOf(address)), 1, GUESSES.windowMs);
    if (guess.count > GUESSES.count) {
      audit({ event: 'device', result: 'throttled' });
      return { result: 'throttled', retryAfter: Math.max(1, Math.ceil((guess.expiresAt - clock()) / 1000)) };
    }
    const found = await requests.byUserCode(userCode);
    if (!found || !(await directory.findClient(found.value.clientId))) {
      audit({ event: 'device', result: 'wrong_code' });
      return { result: 'unknown' };
    }
    await refund(limits, [guess]);
    if (!requests.isOpen(found)) return { result: 'expired' };
    const prompt = { name: 'device', reasons: [], details: {} };
    const request = { params: found.value.params, deviceCode: userCode, prompt };
    return { result: 'accepted', location: await handOver(req, res, request, address) };
  };
}
