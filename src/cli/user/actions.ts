import type { Command } from 'commander';
import { ConfigError, IssuantError } from '../../config/errors.js';
import { DirectoryError, MAX_PAGE_SIZE, type Page, type PageQuery } from '../../directory/management.js';
import { mailNotice } from '../../directory/users/owner-notices.js';
import { createUsers, type UserView } from '../../directory/users/users.js';
import { invocationOf } from '../invocation.js';
import { withManagement } from '../opened-store.js';
import { readNewPassword } from '../password-input.js';
import { inert } from '../terminal-text.js';
import { parseClaims } from '../token/option-values.js';
import { profileOf, target, type Action, type Call, type Options } from './call.js';
import { describeFactors, describeUser, grantTable, sessionTable, userTable } from './report.js';

export { invite } from './invite.js';

export async function run(action: Action, command: Command): Promise<void> {
  const invocation = invocationOf(command);
  const given = { argument: command.args[0] ?? '', options: command.opts<Options>() };
  try {
    await withManagement(invocation, (parts) => action({ ...invocation, ...given, parts, users: createUsers(parts) }));
  } catch (error) {
    const isUsage = error instanceof DirectoryError && error.code === 'invalid';
    throw isUsage ? new ConfigError([error.message], { cause: error }) : error;
  }
}

const print = ({ result }: Call, user: UserView): void => result(user, describeUser(user));
const askPassword = ({ passwordStdin = false }: Options): Promise<string> => readNewPassword({ passwordStdin });

export const add: Action = async (call) => {
  const user = { ...profileOf(call.options), username: call.argument };
  const password = call.options.password ? await askPassword(call.options) : undefined;
  print(call, await call.users.add({ ...user, password }));
};

export const list: Action = async ({ users, options, result, note }) => {
  const { items, next } = await users.list(options);
  result({ users: items, next }, userTable(items));
  if (next) note(`There are more. Add --cursor=${next} for the next page.`);
};

export const show: Action = async (call) => {
  const user = await target(call);
  const factors = await call.users.listFactors(user.id);
  call.result({ ...user, factors }, describeUser(user, factors));
};

export const update: Action = async (call) => {
  const {
    username,
    email,
    emailVerified,
    name,
    role = [],
    claim = [],
    removeRole = [],
    removeClaim = [],
  } = call.options;
  if (Object.keys(call.options).every((option) => option === 'id')) {
    throw new ConfigError(['Name something to change. `issuant user update --help` lists the options.']);
  }
  const { id, version, roles, claims } = await target(call);
  // A slip in the name must not pass for a right that was taken away.
  if (!removeRole.every((one) => roles.includes(one)) || !removeClaim.every((one) => Object.hasOwn(claims, one))) {
    throw new DirectoryError('not_found', 'The user lacks a role or claim that is to be removed. Nothing was changed.');
  }
  const keptClaims = Object.entries(claims).filter(([one]) => !removeClaim.includes(one));
  const change = {
    username,
    email: email === false ? null : email,
    emailVerified,
    name: name === false ? null : name,
    roles: [...roles.filter((one) => !removeRole.includes(one)), ...role],
    claims: { ...Object.fromEntries(keptClaims), ...parseClaims(claim) },
  };
  print(call, await call.users.update(id, change, { version }));
};

export const setPassword: Action = async (call) => {
  const { id } = await target(call);
  print(call, await call.users.setPassword(id, await askPassword(call.options)));
};

export const resetFactors: Action = async (call) => {
  const { id } = await target(call);
  const removed = await call.users.resetFactors(id);
  const text = `Factors removed: ${describeFactors(removed)}.\nTheir sessions and refresh tokens have ended.`;
  call.result({ id, removed }, text);
  try {
    const to = await mailNotice(call.parts, { userId: id, change: 'user.factors_reset' });
    if (to) call.note(inert(`A notice was mailed to ${to}.`));
  } catch (error) {
    if (!(error instanceof IssuantError)) throw error;
    call.note(inert(`Warning: no notice was mailed to the user. ${error.message}`));
  }
};

export const disable: Action = async (call) => print(call, await call.users.disable((await target(call)).id));
export const enable: Action = async (call) => print(call, await call.users.enable((await target(call)).id));

export const remove: Action = async (call) => {
  const { id } = await target(call);
  await call.users.remove(id);
  call.result({ removed: id }, 'The user is removed.');
};

async function everyItem<T>(read: (query: PageQuery) => Promise<Page<T>>): Promise<T[]> {
  const items: T[] = [];
  let cursor: string | undefined;
  do {
    const page = await read({ limit: MAX_PAGE_SIZE, cursor });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

export const sessions: Action = async (call) => {
  const { users, options, result } = call;
  const { id } = await target(call);
  if (options.end === undefined) {
    const found = await everyItem((query) => users.listSessions(id, query));
    return result({ sessions: found }, sessionTable(found));
  }
  const ended = await (options.end === true ? users.endSessions(id) : users.endSession(id, options.end).then(() => 1));
  result({ ended }, `Sessions ended: ${ended}.`);
};

export const grants: Action = async (call) => {
  const { users, options, result } = call;
  const { id } = await target(call);
  if (options.end === undefined) {
    const found = await everyItem((query) => users.listGrants(id, query));
    return result({ grants: found }, grantTable(found));
  }
  const ended = await (options.end === true ? users.endGrants(id) : users.endGrant(id, options.end).then(() => 1));
  result({ ended }, `Grants ended: ${ended}.`);
};
