import type { IncomingMessage, ServerResponse } from 'node:http';
import type { InteractionResults, Provider } from 'oidc-provider';
import type { Consent } from '../directory/consents.js';
import type { Interaction } from './contract.js';
import { errors } from './engine-internals.js';
import { present } from './exchange.js';
import type { EngineParts } from './parts.js';

export async function findInteraction(
  provider: Provider,
  { directory, consents }: EngineParts,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<Interaction | undefined> {
  const details = await provider.interactionDetails(req, res).catch((error: unknown) => {
    if (error instanceof errors.SessionNotFound) return undefined;
    throw error;
  });
  if (!details) return undefined;

  const { params, prompt } = details;
  const client = await directory.findClient(String(params.client_id));
  const wanted = prompt.details.consent as Consent | undefined; // Put there by prompts.ts.
  const user = wanted && (await directory.findActiveUser(wanted.userId));
  if (!client || (wanted && !user)) return undefined;

  const finish = async (result: InteractionResults): Promise<string> => {
    details.result = result.error ? result : { ...details.lastSubmission, ...result };
    await details.persist();
    return details.returnTo;
  };

  return {
    id: details.uid,
    step: wanted ? 'consent' : 'sign-in',
    client,
    redirectUri: String(params.redirect_uri),
    loginHint: typeof params.login_hint === 'string' ? params.login_hint : undefined,
    consent: wanted && user && { user, scopes: wanted.scopes, apis: wanted.apis },
    signIn: (who) => finish({ login: { accountId: who.id, stamp: directory.stampOf(who) } }),
    deny: () => finish({ error: 'access_denied', error_description: 'the user did not allow this request' }),
    async allow() {
      await consents.remember(present(wanted, 'consent'));
      return finish({ consent: {} });
    },
  };
}
