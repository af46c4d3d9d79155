// What a page can tell the engine. An answer that the page was not asked for leads back to the page.
import type { Interaction as EngineInteraction, InteractionResults } from 'oidc-provider';
import { acrOf, BY_PASSKEY, BY_PASSWORD, withSecondFactor, type Method } from '../config/assurance.js';
import type { Client, User } from '../config/model.js';
import type { Consent } from '../directory/consents.js';
import type { MarkedUser } from '../directory/factors/contract.js';
import type { Interaction } from './contract.js';
import { progressOf, setProgress, type Progress } from './halfway.js';
import type { EngineParts } from './parts.js';
import { DOUBLE_CLICK_MS } from './record-adapters.js';
import { requestCopies } from './request-copies.js';
import { isSecondFactorDue } from './second-factor.js';
import { marked, proofOf, type Login } from './sign-in-proof.js';

type SignInAnswer = 'passwordAccepted' | 'secondFactorAccepted' | 'passkeyAccepted' | 'repeat' | 'startOver';
type Answers = Pick<Interaction, SignInAnswer | 'keepUser' | 'allow' | 'deny'>;

interface Question {
  details: EngineInteraction;
  client: Client;
  /** When the page read the interaction, in milliseconds since the epoch. */
  askedAt: number;
  halfway?: MarkedUser;
  current?: User;
  wanted?: Consent;
}

/** That a sign-in took place, not the sign-in itself: the engine would put that over a later one in the session. */
function earlierAnswers({ lastSubmission: last }: EngineInteraction): InteractionResults {
  return {
    signedInAs: last?.login?.accountId ?? last?.signedInAs,
    ...(last?.select_account !== undefined && { select_account: {} }),
  };
}

export function interactionAnswers(parts: EngineParts, question: Question): Answers {
  const { details, client, askedAt, halfway, current, wanted } = question;
  const { password, accepted } = progressOf(details);
  const page = (): string => requestCopies(parts).pageWithCopy(details);

  async function record(progress: Progress, result?: InteractionResults): Promise<string> {
    setProgress(details, progress);
    details.result = result;
    await details.persist();
    return result ? details.returnTo : page();
  }

  const finish = (login: Login, progress: Progress): Promise<string> => record(progress, { login, select_account: {} });

  function loginOf(user: MarkedUser, amr: readonly Method[]): Login {
    return { ...proofOf(parts, user), amr: [...amr], acr: acrOf(amr) };
  }

  /** A password or a passkey counts whatever has become of the session in which the page was opened. A step-up does not. */
  function leaveSession(): void {
    details.session = undefined;
  }

  return {
    async passwordAccepted(checked) {
      leaveSession();
      // A reset leaves the password as it is, so one during its check may count as having come before.
      const user = await marked(parts, checked);
      const isDue = await isSecondFactorDue(parts, user, { client, acrValues: details.params.acr_values });
      if (isDue) return { location: await record({ password: proofOf(parts, user) }), isComplete: false };
      return { location: await finish(loginOf(user, BY_PASSWORD), {}), isComplete: true };
    },

    async secondFactorAccepted(factor) {
      if (!halfway) return page();
      const login = loginOf(halfway, withSecondFactor(factor));
      return finish(login, { password, accepted: login });
    },

    async passkeyAccepted(user) {
      leaveSession();
      const login = loginOf(user, BY_PASSKEY);
      return finish(login, { accepted: login });
    },

    repeat:
      accepted && askedAt < accepted.ts * 1000 + DOUBLE_CLICK_MS
        ? () => finish(accepted, { password, accepted })
        : undefined,

    startOver: async () => (wanted ? page() : record({ isRestarted: true })),
    keepUser: async () => (current ? record({}, { ...earlierAnswers(details), select_account: {} }) : page()),
    deny: () => record({}, { error: 'access_denied', error_description: 'the user did not allow this request' }),

    async allow() {
      if (!wanted) return page();
      if (client.thirdParty) await parts.consents.remember(wanted);
      return record({}, { ...earlierAnswers(details), consent: {} });
    },
  };
}
