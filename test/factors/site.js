import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { pino } from 'pino';
import { parseConfig } from '../../dist/config/parse.js';
import { createDirectory } from '../../dist/directory/directory.js';
import { createLimits } from '../../dist/directory/limits.js';
import { hashPassword } from '../../dist/directory/passwords.js';
import { userRecords } from '../../dist/directory/users/records.js';
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { openStore } from '../../dist/store/open.js';
import { createPasskey, TOTP_STEP_MS, totpCode, wrongTotpCode } from '../support/authenticator.js';

export const ISSUER = 'https://id.example.com:8443/auth';
export const MASTER_KEY = 'the master key that all of the nodes share';
export const PASSWORD = 'seven quiet herons wading';
export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;
export const refused = (cause) => ({ result: 'refused', cause });

/** One user in one browser. Each method takes the factors of the node to ask as `at`. */
function personOf(site, user) {
  const events = [];
  const asker = { binding: randomUUID(), address: '192.0.2.1', audit: (event) => events.push(event) };
  const person = {
    user,
    asker,
    events,
    changes: () => events.map(({ change }) => change),
    view: () => site.factors.of(user.id),
    code: (steps = 0) => totpCode(person.secret, site.now + steps * TOTP_STEP_MS),
    type: async (code, at = site.factors) => (await at.checkCode(user, code, asker)).result,
    guess: (at) => person.type(wrongTotpCode(person.secret, site.now), at),
    remove: (which, keepOne = false, at = site.factors) => at.remove(user, which, { keepOne }, asker),

    answerOffer({ ticket, secret }, { at = site.factors, onlyFirst = false, code = totpCode(secret, site.now) } = {}) {
      return at.addTotp(user, { ticket, code, onlyFirst }, asker);
    },

    /** Then waits until the enrolling code is out of date. */
    async addTotp() {
      const offer = await site.factors.offerTotp(user, asker);
      const enrolled = await person.answerOffer(offer);
      person.secret = offer.secret;
      person.recoveryCodes ??= enrolled.recoveryCodes;
      site.now += 3 * TOTP_STEP_MS;
      return enrolled;
    },

    async addPasskey(passkey = createPasskey(ISSUER), { at = site.factors, name = 'Laptop', ...settings } = {}) {
      const { ticket, options } = await at.offerPasskey(user, asker);
      person.passkey = passkey;
      return at.addPasskey(user, { ticket, response: passkey.create(options, settings), name }, asker);
    },

    /** `way` is `second` for a second factor, or `alone`. */
    async answer(way, settings) {
      const { ticket, options } = await site.factors.askForPasskey(way === 'alone' ? undefined : user, asker);
      return { ticket, response: person.passkey.get(options, settings) };
    },

    async isAccepted(way, answer, at = site.factors) {
      if (way === 'alone') return (await at.signInWithPasskey(answer, asker))?.id === user.id;
      return (await at.checkPasskey(user, answer, asker)).result === 'ok';
    },

    usePasskey: async (way, settings) => person.isAccepted(way, await person.answer(way, settings)),
  };
  return person;
}

/** Two nodes with a clock that tests move, on one SQLite file or on the store at `locate()`. */
export function setUpSite(locate) {
  const opened = [];
  let passwordHash;
  const site = {
    now: Date.UTC(2027, 0, 1),
    clock: () => site.now,

    async openStore(location) {
      const store = await openStore(location, { clock: site.clock });
      opened.push(store);
      return store;
    },

    configOf: (settings) => parseConfig({ issuer: ISSUER, ...settings }, { directory: site.folder, env: {} }),

    async openRing(store, env = { ISSUANT_MASTER_KEY: MASTER_KEY }) {
      const ring = await openKeyRing({ store, env, config: site.configOf(), clock: site.clock, audit() {} });
      opened.push(ring);
      return ring;
    },

    directory({ store = site.store, keys = site.keys, ...settings } = {}) {
      const limits = createLimits({ store, clock: site.clock, log: pino({ level: 'silent' }) });
      return createDirectory(site.configOf(settings), keys, limits);
    },

    node: (settings) => site.directory(settings).factors,
    personOf: (user) => personOf(site, user),

    /** A new stored user. */
    async person() {
      const id = randomUUID();
      const user = { id, username: `user-${id}`, passwordHash, roles: [], claims: {}, disabled: false };
      await userRecords(site.store).users.put(id, user);
      return personOf(site, user);
    },

    /** Runs `work` at once on both nodes in turn, and sorts the results. */
    async race(count, work) {
      const results = Array.from({ length: count }, (_, index) => work(site.nodes[index % 2], index));
      return (await Promise.all(results)).toSorted();
    },
  };

  beforeAll(async () => {
    site.folder = await mkdtemp(join(tmpdir(), 'issuant-factors-'));
    const location = (await locate?.()) ?? { kind: 'sqlite', file: join(site.folder, 'issuant.db') };
    passwordHash = await hashPassword(PASSWORD);
    site.store = await site.openStore(location);
    site.keys = (await site.openRing(site.store)).current();
    site.factors = site.node();
    const store = await site.openStore(location);
    site.nodes = [site.factors, site.node({ store, keys: (await site.openRing(store)).current() })];
  });
  afterAll(async () => {
    for (const part of opened.toReversed()) await part.close();
    await rm(site.folder, { recursive: true, force: true });
  });
  return site;
}
