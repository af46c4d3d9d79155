import { basePathOf } from '../config/issuer-url.js';
import { isFirstUse } from '../directory/replays.js';
import { accountAccess } from './account-access.js';
import { superviseBackchannelLogout } from './backchannel-logout.js';
import { smoothBrowserFlows } from './browser-flows.js';
import { pairClients } from './clients.js';
import type { Engine } from './contract.js';
import { redirectToCodePage } from './device-approval.js';
import { deviceEntry } from './device-entry.js';
import { addDeviceGrant } from './device-grant.js';
import {
  passClaimsThrough,
  pinPublicAddress,
  Provider,
  replaceResponseMode,
  supplyReplayCheck,
} from './engine-internals.js';
import { reportEvents } from './events.js';
import { beginExchange, exchangeOf } from './exchange.js';
import { reportFailures } from './failures.js';
import { browserLookups } from './interactions.js';
import { advertiseInternalUrls } from './internal-urls.js';
import { formPostMode } from './page-hooks.js';
import type { EngineParts } from './parts.js';
import { addPasswordGrant } from './password-grant.js';
import { responseHeaders } from './response-headers.js';
import { engineSettings } from './settings.js';
import { addTokenExchange } from './token-exchange.js';
import { tokenIssuing } from './token-issuing.js';
import { answerTokenQueries } from './token-queries.js';

export function createEngine(parts: EngineParts): Engine {
  const { issuer } = parts.config;
  const clients = pairClients(parts);
  const issuing = tokenIssuing(parts, clients);
  const provider = new Provider(issuer, engineSettings(parts, clients, issuing));

  pinPublicAddress(provider, new URL(issuer), basePathOf(issuer));
  passClaimsThrough(provider);
  clients.supplyTo(provider);
  issuing.supplyTo(provider);
  reportEvents(provider);
  reportFailures(provider);
  superviseBackchannelLogout(provider);
  provider.use(responseHeaders(parts));
  provider.use(advertiseInternalUrls(parts.config));
  answerTokenQueries(provider, parts, clients);
  addPasswordGrant(provider, parts, clients);
  addDeviceGrant(provider, parts, clients);
  redirectToCodePage(provider, parts);
  addTokenExchange(provider, parts, clients);
  supplyReplayCheck(provider, (owner, id, exp) => isFirstUse(parts.store, owner, id, exp * 1000));
  replaceResponseMode(provider, 'form_post', formPostMode(parts));
  smoothBrowserFlows(provider, parts);
  const answer = provider.callback();

  return {
    async handle(req, res, visit) {
      beginExchange(req, visit);
      await answer(req, res);
      const { failure } = exchangeOf({ req });
      if (failure !== undefined)
        throw failure instanceof Error ? failure : new Error('The engine failed.', { cause: failure });
    },
    enterDeviceCode: deviceEntry(provider, parts),
    ...browserLookups(provider, parts),
    ...accountAccess(provider, parts),
  };
}
