import { baseUrlFault, hostFault, issuerFault, proxyFault } from './addresses.js';
import { checkApis, resolveApis } from './apis.js';
import { checkClient } from './clients.js';
import { checkMail } from './mail.js';
import { below, type Problems, type Report } from './problems.js';
import { checkScopes, nameFault } from './references.js';
import { DEFAULT_KEYS, DEFAULT_METRICS, DEFAULT_PORT, issuerOf } from './resolve.js';
import type { DraftConfig } from './schema.js';
import { parseStoreLocation, storeFault } from './store-location.js';
import { checkUser, checkUsersApart } from './users.js';

/** Everything beyond keys and types: formats, references and unsafe settings. */
export function checkRules(draft: DraftConfig, problems: Problems): void {
  const { report } = problems;
  // While it is not known whether development is meant, what it allows is not complained about.
  const development = draft.development ?? problems.isUnusable(['development']);
  checkServer(draft, development, report);
  checkMail(draft.mail ?? {}, below(report, 'mail'));

  const apis = Object.entries(draft.apis ?? {});
  const clients = Object.entries(draft.clients ?? {});
  const users = Object.entries(draft.users ?? {});
  const around = { development, apis: resolveApis(apis) };
  checkApis(apis, issuerOf(draft), problems);

  if (problems.isUnusable(['apis']) || apis.some(([name]) => problems.isUnusable(['apis', name, 'scopes']))) {
    // Scopes that could not be read may be the very ones that are referred to.
    for (const [id] of clients) problems.giveUpOn(['clients', id, 'scopes']);
    problems.giveUpOn(['roles']);
  }
  for (const [name, role] of Object.entries(draft.roles ?? {})) {
    report(['roles', name], nameFault(name));
    checkScopes(role?.scopes ?? [], around, below(report, 'roles', name, 'scopes'));
  }
  for (const [id, client] of clients) checkClient(id, client, around, below(report, 'clients', id));
  for (const [username, user] of users) checkUser(username, user, around, below(report, 'users', username));
  checkUsersApart(users, Object.keys(draft.clients ?? {}), below(report, 'users'));
}

function checkServer(draft: DraftConfig, development: boolean, report: Report): void {
  if (draft.issuer !== undefined) report(['issuer'], issuerFault(draft.issuer, development));
  if (draft.listen?.host !== undefined) report(['listen', 'host'], hostFault(draft.listen.host));
  if (draft.metrics) {
    const { host, port } = { ...DEFAULT_METRICS, ...draft.metrics };
    report(['metrics', 'host'], hostFault(host));
    if (port === (draft.listen?.port ?? DEFAULT_PORT)) report(['metrics', 'port'], 'must differ from listen.port.');
  }
  draft.internalUrls?.forEach((url, index) => {
    report(['internalUrls', index], baseUrlFault(url));
  });
  draft.trustedProxies?.forEach((proxy, index) => {
    report(['trustedProxies', index], proxyFault(proxy));
  });
  draft.allowedPrivateHosts?.forEach((host, index) => {
    report(['allowedPrivateHosts', index], hostFault(host));
  });
  if (draft.store !== undefined) {
    const store = parseStoreLocation(draft.store, '.');
    report(['store'], storeFault(draft.store));
    if (store?.kind === 'memory' && (draft.workers ?? 1) !== 1) {
      report(['workers'], 'must be 1 with the memory store, which processes cannot share.');
    }
  }
  const { publishAhead, rotateEvery } = { ...DEFAULT_KEYS, ...draft.keys };
  if (publishAhead >= rotateEvery) {
    report(['keys', 'publishAhead'], 'must be shorter than keys.rotateEvery. Their defaults are 2d and 90d.');
  }
}
