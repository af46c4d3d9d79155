import { expect, test } from '@jest/globals';
import { createPasskey } from '../../support/authenticator.js';
import { ISSUER } from '../site.js';

const RIVALS = 12;
const times = (count, value) => Array(count).fill(value);
const outcomeOf = ({ result, cause }) => cause ?? result;

export function raceSuite(site) {
  test('a TOTP code works once', async () => {
    const ada = await site.person();
    await ada.addTotp();
    const results = await site.race(RIVALS, (at) => ada.type(ada.code(), at));
    expect(results.filter((result) => result === 'ok')).toHaveLength(1);
    expect(await ada.type(ada.code(1))).toBe('ok');
  });

  test('parallel guesses do not overdraw', async () => {
    const ada = await site.person();
    await ada.addTotp();
    expect(await site.race(40, ada.guess)).toEqual([...times(5, 'refused'), ...times(35, 'throttled')]);
  });

  test('a recovery code works once, and different ones do not undo each other', async () => {
    const ada = await site.person();
    const [first, ...rest] = (await ada.addTotp()).recoveryCodes;
    expect(await site.race(RIVALS, (at) => ada.type(first, at))).toEqual(['ok', ...times(RIVALS - 1, 'refused')]);
    expect(await site.race(9, (at, index) => ada.type(rest[index], at))).toEqual(times(9, 'ok'));
    expect((await ada.view()).recoveryCodesLeft).toBe(0);
  });

  test.each(['second', 'alone'])('the answer of a passkey with no counter works once (%s)', async (way) => {
    const ada = await site.person();
    await ada.addPasskey();
    const answer = await ada.answer(way);
    const results = await site.race(RIVALS, (at) => ada.isAccepted(way, answer, at));
    expect(results).toEqual([...times(RIVALS - 1, false), true]);
  });

  test('of two answers with one count, one works', async () => {
    const ada = await site.person();
    await ada.addPasskey();
    const answers = [await ada.answer('alone', { counter: 7 }), await ada.answer('alone', { counter: 7 })];
    expect(await site.race(2, (at, index) => ada.isAccepted('alone', answers[index], at))).toEqual([false, true]);
  });

  test('one of those who know only the password adds the first factor', async () => {
    const ada = await site.person();
    const offers = await site.race(4, (at) => at.offerTotp(ada.user, ada.asker));
    const results = await site.race(4, (at, index) =>
      ada.answerOffer(offers[index], { at, onlyFirst: true }).then(outcomeOf),
    );
    expect(results).toEqual(['added', ...times(3, 'not_first')]);
  });

  test('one user gets a credential id', async () => {
    const people = await site.race(4, site.person);
    const { id } = createPasskey(ISSUER);
    const results = await site.race(4, (at, index) =>
      people[index].addPasskey(createPasskey(ISSUER, { id }), { at }).then(outcomeOf),
    );
    expect(results).toEqual(['added', ...times(3, 'duplicate')]);
  });

  test('two removals leave the one factor that must stay', async () => {
    const ada = await site.person();
    await ada.addTotp();
    await ada.addPasskey();
    const factors = ['totp', { passkeyId: ada.passkey.id }];
    expect(await site.race(2, (at, index) => ada.remove(factors[index], true, at))).toEqual(['last', 'removed']);
  });
}
