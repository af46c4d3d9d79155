// The person's side of RFC 8628: the engine's `device_resume` route runs the sign-in and the confirmation. What the
// engine calls a device code is there a view of our request, named by its user code.
import type { Adapter, Configuration, KoaContextWithOIDC, Provider } from 'oidc-provider';
import { urlBelow } from '../config/issuer-url.js';
import type { DeviceOutcome } from './contract.js';
import { deviceRequestsIn } from './device-requests.js';
import { currentContext, exchangeOf, present, sessionMark } from './exchange.js';
import { redirect } from './logout-flow.js';
import type { EngineParts } from './parts.js';
import { revokeIfOvertaken } from './revocation.js';
import { ROUTES } from './routes.js';

type DeviceSettings = NonNullable<Configuration['features']>['deviceFlow'];

export const isDeviceApproval = ({ oidc }: KoaContextWithOIDC): boolean => oidc.route === 'device_resume';

export function deviceCodeAdapter(parts: EngineParts): Partial<Adapter> {
  const requests = deviceRequestsIn(parts);
  return {
    async find(userCode) {
      const found = isDeviceApproval(currentContext()) ? await requests.byUserCode(userCode) : undefined;
      if (!found || !requests.isOpen(found)) return undefined;
      return { jti: userCode, clientId: found.value.clientId, exp: Math.ceil(found.value.endsAt / 1000) };
    },

    async upsert(userCode, { error, accountId }) {
      const ctx = currentContext();
      // The codes that the engine makes for a new request are never handed out: see device-grant.ts.
      const found = isDeviceApproval(ctx) ? await requests.byUserCode(userCode) : undefined;
      if (!found || !requests.isOpen(found)) return;
      const { grant, visit } = exchangeOf(ctx);
      const event = { event: 'device', client: found.value.clientId, user: ctx.oidc.session?.accountId } as const;

      // After any other error the request stays open, so that the code can be entered again.
      if (error === 'access_denied') {
        if (await requests.deny(found)) visit.audit({ ...event, result: 'denied' });
      } else if (!error && accountId) {
        const given = present(grant, 'grant');
        const { lifetimes } = present(await parts.directory.findClient(given.clientId), 'client');
        const isApproved = await requests.approve(found, given, lifetimes.accessToken);
        await revokeIfOvertaken(parts, given, sessionMark(ctx));
        if (isApproved) visit.audit({ ...event, result: 'approved', grantId: given.id });
      }
    },

    // An approved request is worth nothing without its grant.
    revokeByGrantId: () => Promise.resolve(),
  };
}

export function deviceSettings(parts: EngineParts): DeviceSettings {
  const requests = deviceRequestsIn(parts);

  /** Read from the record, since another tab or another person may have answered first. */
  async function outcomeOf({ oidc }: KoaContextWithOIDC): Promise<DeviceOutcome> {
    const userCode = oidc.entities.Interaction?.deviceCode;
    if (userCode === undefined) return 'interrupted';
    const found = await requests.byUserCode(userCode);
    if (found && requests.isOpen(found)) return 'interrupted';
    if (found?.value.state === 'denied') return oidc.entities.Interaction?.result?.error ? 'denied' : 'refused';
    return found?.value.userId && found.value.userId === oidc.session?.accountId ? 'approved' : 'expired';
  }

  async function showOutcome(ctx: KoaContextWithOIDC): Promise<void> {
    const page = urlBelow(parts.config.issuer, ROUTES.code_verification);
    redirect(ctx, `${page}?outcome=${await outcomeOf(ctx)}`);
  }

  // The engine calls the second for every error.
  return { enabled: true, successSource: showOutcome, userCodeInputSource: showOutcome };
}

/** Our page has one spelling. The others, such as `/Device`, would reach the engine's own form. */
export function redirectToCodePage(provider: Provider, { config }: EngineParts): void {
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    if (ctx.path.toLowerCase().replace(/\/$/, '') !== ROUTES.code_verification) await next();
    else redirect(ctx, `${urlBelow(config.issuer, ROUTES.code_verification)}${ctx.search}`);
  });
}
