import type { Command } from 'commander';
import { invocationOf } from '../invocation.js';
import type { ExplainOptions } from './explain-expectation.js';

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addExplain(token: Command): void {
  token
    .command('explain')
    .description('show what a token holds, and why an API would refuse it')
    .argument('[token...]', 'a token, an Authorization header or a token response (default: stdin)')
    .option('--authority <url>', "the issuer that the API trusts (default: the configuration's)")
    .option('--issuer <iss>', 'the iss to expect, when the authority is an internal URL')
    .option('--allow-http', 'allow a plain http authority beyond loopback')
    .option('--audience <audience>', "the API's audience, or its name in the configuration; repeatable", repeated)
    .option(
      '--policy <policy>',
      "a policy's name in the configuration, or a policy as JSON or YAML; repeatable",
      repeated,
    )
    .option('--scope <scope>', 'a scope that the token must have; repeatable', repeated)
    .option('--role <role>', 'a role that lets the token in; repeatable, and any one is enough', repeated)
    .option('--role-claim <claim>', "the claim that holds roles (default: the API's, else roles)")
    .option('--clock-tolerance <duration>', "how far the API lets clocks differ, such as 5m (default: the guard's)")
    .action(async (words: string[], options: ExplainOptions, command: Command) => {
      const { runExplain } = await import('./explain-run.js');
      await runExplain(words, options, invocationOf(command), process.stdin);
    });
}
