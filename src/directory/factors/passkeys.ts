import { randomBytes } from 'node:crypto';
import type { User } from '../../config/model.js';
import { MAX_PASSKEY_NAME, MAX_PASSKEYS, type Asker, type Factors } from './contract.js';
import { enrol, refusal, type Addition } from './enrolment.js';
import type { FactorParts } from './parts.js';
import { resetTimeOf, type StoredPasskey } from './records.js';
import { relyingParty } from './relying-party.js';
import type { Scope, Ticket } from './tickets.js';
import { readAssertion, verifyRegistration, type Assertion } from './webauthn.js';

export type Passkeys = Pick<
  Factors,
  'passkeysWork' | 'offerPasskey' | 'addPasskey' | 'askForPasskey' | 'checkPasskey' | 'signInWithPasskey'
>;

const addingScope = (user: User, { binding }: Asker): Scope => ({ purpose: 'add-passkey', userId: user.id, binding });
const askingScope = (user: User | undefined, { binding }: Asker): Scope =>
  user ? { purpose: 'check-passkey', userId: user.id, binding } : { purpose: 'sign-in', binding };

function tidyName(typed: string): string {
  const line = typed.replace(/[\s\p{Cc}\p{Bidi_Control}\p{Surrogate}]+/gu, ' ').trim();
  return Array.from(line).slice(0, MAX_PASSKEY_NAME).join('').trim() || 'Passkey';
}

/** WebAuthn §6.1.1: a counter that does not rise betrays a copy. Synced passkeys keep none, and always say 0. */
const counterHolds = (stored: number, given: number): boolean => given > stored || (given === 0 && stored === 0);

export function createPasskeys(parts: FactorParts): Passkeys {
  const { clock, records, tickets } = parts;
  const party = relyingParty(parts.config);
  const timeNow = (): string => new Date(clock()).toISOString();

  async function accept(userId: string, assertion: Assertion, ticket: Ticket, isAlone: boolean): Promise<boolean> {
    const passkey = (await records.read(userId)).passkeys.find(({ id }) => id === assertion.id);
    if (!passkey) return false;
    // §7.2 step 6: the handle may be missing only where the user was known beforehand.
    if ((isAlone || assertion.userHandle !== undefined) && assertion.userHandle !== passkey.userHandle) return false;
    const proof = await assertion.verify(passkey.publicKey, party.expecting(ticket.id));
    if (!proof) return false;
    // Whoever finds a key that was added without a PIN can give it one of their own.
    if (isAlone && !(proof.userVerified && passkey.verifiesUser)) return false;
    // The config can take over a stored user's id, for someone else.
    if (isAlone && passkey.ofDeclaredUser !== parts.config.users.has(userId)) return false;
    if (!(await tickets.spend(ticket))) return false;

    return records.change(userId, (now) => {
      const current = now.passkeys.find(({ id, publicKey }) => id === passkey.id && publicKey === passkey.publicKey);
      if (!current || !counterHolds(current.counter, proof.counter)) return { outcome: false };
      const used = { ...current, counter: proof.counter, lastUsedAt: timeNow() };
      return { outcome: true, next: { ...now, passkeys: now.passkeys.map((one) => (one === current ? used : one)) } };
    });
  }

  return {
    passkeysWork: party.works,

    async offerPasskey(user, asker) {
      const { passkeys, resetAt } = await records.read(user.id);
      const userHandle = passkeys[0]?.userHandle ?? randomBytes(32).toString('base64url');
      const { id, sealed } = tickets.issue(addingScope(user, asker), { offered: userHandle, resetAt });
      return { options: party.creationOptions(id, user, userHandle, passkeys), ticket: sealed };
    },

    async addPasskey(user, { ticket: sealed, response, name, onlyFirst }, asker) {
      const ticket = tickets.open(addingScope(user, asker), sealed);
      if (!ticket) return refusal('expired');
      const credential = await verifyRegistration(response, party.expecting(ticket.id));
      if (!credential) return refusal('wrong');
      const added: StoredPasskey = {
        ...credential,
        name: tidyName(name),
        createdAt: timeNow(),
        userHandle: ticket.offered,
        ofDeclaredUser: parts.config.users.has(user.id),
      };
      const addTo: Addition['addTo'] = async (now) => {
        if ((await records.ownerOf(added.id)) !== undefined) return 'duplicate';
        return now.passkeys.length < MAX_PASSKEYS ? { ...now, passkeys: [...now.passkeys, added] } : 'too_many';
      };
      return enrol(parts, user, { kind: 'passkey', ticket, onlyFirst, addTo }, asker);
    },

    async askForPasskey(user, asker) {
      const held = user && (await records.read(user.id)).passkeys;
      const { id, sealed } = tickets.issue(askingScope(user, asker));
      return { options: party.requestOptions(id, held), ticket: sealed };
    },

    async checkPasskey(user, answer, asker) {
      const ticket = tickets.open(askingScope(user, asker), answer.ticket);
      const assertion = ticket && readAssertion(answer.response);
      return { result: assertion && (await accept(user.id, assertion, ticket, false)) ? 'ok' : 'refused' };
    },

    async signInWithPasskey(answer, asker) {
      const ticket = tickets.open(askingScope(undefined, asker), answer.ticket);
      const assertion = ticket && readAssertion(answer.response);
      if (!assertion) return undefined;
      const owner = await records.ownerOf(assertion.id);
      const user = owner === undefined ? undefined : await parts.findActiveUser(owner);
      // Taking a user's password out of the config is a way to shut them out.
      if (!user || (user.password ?? user.passwordHash) === undefined) return undefined;
      const afterReset = resetTimeOf(await records.read(user.id));
      return (await accept(user.id, assertion, ticket, true)) ? { ...user, afterReset } : undefined;
    },
  };
}
