import { z } from 'zod';
import { IssuantError } from '../../config/errors.js';
import { parseInput } from '../input.js';
import type { Call, Operation } from '../operation.js';
import { Problem } from '../problem.js';

const keyList = z.object({
  items: z.array(
    z.object({
      kid: z.string(),
      state: z.enum(['current', 'next', 'retired', 'hint-only', 'revoked']),
      since: z.string().describe('When the key came into this state.'),
      until: z.string().optional().describe('When it is due to leave it.'),
      readyAt: z.string().optional().describe('Of the next key: from when a rotation takes it without force.'),
    }),
  ),
});

const rotation = z.strictObject({
  force: z.boolean().optional().describe('Rotate even if the next key is younger than keys.publishAhead.'),
});

async function rotate({ ring, body, actor }: Call): Promise<z.infer<typeof keyList>> {
  try {
    return { items: await ring.rotate({ ...parseInput(rotation, body), actor }) };
  } catch (error) {
    if (!(error instanceof IssuantError) || error.code !== 'key_too_young') throw error;
    throw new Problem(409, error.code, error.message.replace('use --force', 'send { "force": true }'));
  }
}

export const KEY_OPERATIONS: Operation[] = [
  {
    operationId: 'listKeys',
    method: 'get',
    path: '/keys',
    summary: 'List the signing keys and their states',
    answer: keyList,
    run: async ({ ring }) => ({ items: await ring.list() }),
  },
  {
    operationId: 'rotateKeys',
    method: 'post',
    path: '/keys/rotate',
    summary: 'Sign with the next key from now on',
    body: rotation,
    example: { force: false },
    answer: keyList,
    run: rotate,
  },
];
