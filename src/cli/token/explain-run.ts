import { ConfigError, IssuantError } from '../../config/errors.js';
import { decodeText } from '../../config/text-file.js';
import { systemClock } from '../../store/clock.js';
import { decodeToken } from '../../tokens/explain/decode.js';
import { explainToken } from '../../tokens/explain/explain.js';
import { MAX_INPUT_BYTES, pastedToken } from '../../tokens/explain/pasted-token.js';
import type { Invocation } from '../invocation.js';
import { expectationOf, type ExplainOptions } from './explain-expectation.js';
import { inertJson, reportOf } from './explain-report.js';

type Input = AsyncIterable<Buffer> & { isTTY?: boolean };

async function inputOf(words: string[], stdin: Input, { note }: Invocation): Promise<string> {
  const piped = words.length === 0 || words.join() === '-';
  if (piped && stdin.isTTY) note('Paste the token, then press Enter and Ctrl-D (on Windows, Ctrl-Z and Enter).');
  let bytes = Buffer.alloc(0);
  for await (const chunk of piped ? stdin : [Buffer.from(words.join(' '))]) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_INPUT_BYTES) throw new IssuantError('too_large', 'The input is over the limit of 256 KiB.');
  }
  return decodeText(bytes, 'The input');
}

async function tokenOf(words: string[], stdin: Input, invocation: Invocation): Promise<string> {
  try {
    const { token, member } = pastedToken(await inputOf(words, stdin, invocation));
    if (member) invocation.note(`Explaining the ${member} of the JSON.`);
    return token;
  } catch (cause) {
    throw cause instanceof IssuantError ? new ConfigError([cause.message], { cause }) : cause;
  }
}

/** Prints the explanation, then throws unless an API would accept the token. */
export async function runExplain(
  words: string[],
  options: ExplainOptions,
  invocation: Invocation,
  stdin: Input,
  print = (text: string): void => void process.stdout.write(`${text}\n`),
): Promise<void> {
  const token = await tokenOf(words, stdin, invocation);
  const decoded = decodeToken(token);
  const expected = await expectationOf(options, invocation.source, decoded.kind === 'jwt' ? decoded.claims.aud : []);
  const explanation = await explainToken(token, decoded, expected, systemClock);
  // Not `invocation.result`, whose JSON leaves C1 controls and bidi characters as they are.
  print(invocation.json ? inertJson(explanation, 2) : reportOf(explanation));
  if (explanation.verdict === 'accepted') return;
  const status = explanation.verdict === 'refused' ? 'failed' : 'unchecked';
  const steps = new Set(explanation.checks.filter((check) => check.status === status).map(({ step }) => step));
  const verdict = status === 'failed' ? 'An API would refuse this token' : 'An API may still refuse this token';
  throw new IssuantError(`token_${explanation.verdict}`, `${verdict} (${status}: ${[...steps].join(', ')}).`);
}
