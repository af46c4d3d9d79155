import { generateKeyPairSync } from 'node:crypto';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { Command } from 'commander';
import { addClient } from '../../dist/cli/client.js';
import { clientSchema } from '../../dist/config/clients.js';
import { CALLBACK, declarations } from '../protocol/declarations.js';
import { useWorkspaces } from '../support/cli.js';

describe('issuant client', () => {
  const createWorkspace = useWorkspaces();
  afterEach(() => jest.restoreAllMocks());

  test('sets every key, and takes a client through its life', async () => {
    const jwks = { keys: [generateKeyPairSync('ed25519').publicKey.export({ format: 'jwk' })] };
    const workload = { issuer: 'https://ci.example.com', audience: 'issuant', subject: 'job:*' };
    const workspace = await createWorkspace({
      'keys.json': `\uFEFF${JSON.stringify(jwks)}\r\n`,
      'issuant.yaml': JSON.stringify({ apis: declarations().apis }),
    });
    const printed = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
    jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    async function run(line, output = 'json') {
      const program = new Command().exitOverride();
      addClient(program.setOptionValue('config', workspace.path('issuant.yaml')).setOptionValue('output', output));
      await program.parseAsync(['client', ...line.split(/\s+/)], { from: 'user' });
      const [text] = printed.mock.lastCall;
      return output === 'json' ? JSON.parse(text) : text;
    }

    const added =
      await run(`add app --type web --name App --grant authorization_code --grant token_exchange --exchange-from orders
      --require-par --require-dpop --mfa required --jwks-file ${workspace.path('keys.json')} --workload ${JSON.stringify(workload)} --scope orders:read --role robot
      --claim tier:=2 --redirect-uri ${CALLBACK} --post-logout-redirect-uri ${CALLBACK} --third-party --require-pkce
      --backchannel-logout-uri ${CALLBACK} --origin https://a.example.com --disabled --lifetime idToken=90s --rate-limit 9/1m`);
    const expected = {
      type: 'web',
      name: 'App',
      grants: ['authorization_code', 'token_exchange'],
      exchangeFrom: ['orders'],
      requirePar: true,
      requireDpop: true,
      mfa: 'required',
      jwks,
      workloads: [workload],
      scopes: ['orders:read'],
      roles: ['robot'],
      claims: { tier: 2 },
      redirectUris: [CALLBACK],
      postLogoutRedirectUris: [CALLBACK],
      backchannelLogoutUri: CALLBACK,
      origins: ['https://a.example.com'],
      thirdParty: true,
      requirePkce: true,
      disabled: true,
      lifetimes: { idToken: '1m30s' },
      rateLimit: '9/1m',
    };
    expect(added).toMatchObject(expected);
    expect(added).not.toHaveProperty('secret');
    expect([...Object.keys(expected), 'secret', 'secretHash', 'jwksUri'].toSorted()).toEqual(
      Object.keys(clientSchema.shape).toSorted(),
    );

    expect(await run('update app --no-disabled --unset roles')).toMatchObject({
      disabled: false,
      roles: [],
      thirdParty: true,
    });
    await expect(run('update app --scope nothing')).rejects.toMatchObject({ name: 'ConfigError' });
    expect(await run(`update app --unset jwks --jwks-uri ${CALLBACK}`)).toMatchObject({ jwksUri: CALLBACK });
    expect(await run('rotate-secret app')).toHaveProperty('secret');
    expect(await run('rotate-secret app --overlap 1h')).toHaveProperty('overlapEndsAt');
    expect(await run('list', 'default')).toMatch(/^app +web +store +active +App$/m);
    await run('remove app');
    await expect(run('show app')).rejects.toMatchObject({ code: 'not_found' });
  });
});
