import { randomBytes } from 'node:crypto';
import { keySettingsOf } from '../../config/client-keys.js';
import { isConfidential } from '../../config/clients.js';
import { foldLoginName } from '../../config/login-name.js';
import { shown } from '../../config/problems.js';
import { collection } from '../../store/collection.js';
import { StoreUnavailableError, type Change, type Entry } from '../../store/store.js';
import { DirectoryError, pageOf, pageSize, positionOf } from '../management.js';
import type { ManagementParts, Page, PageQuery, Precondition } from '../management.js';
import { leftoversIn } from './leftovers.js';
import { newSecret } from './new-secret.js';
import { ALL_CLIENTS, clientRecordsIn, NEW_REVISION, originLookup, type ClientRecord } from './records.js';
import { accepted, clientRules, parseInput } from './rules.js';
import { clientChangesSchema, newClientSchema, secretRotationSchema } from './schemas.js';
import type { ClientChanges, ClientView, IssuedClient, NewClient, SecretRotation } from './schemas.js';
import { declaredView, storedView } from './views.js';

export * from './schemas.js';

const DEFAULT_OVERLAP = 86_400;
const ATTEMPTS = 20;

/** Each function checks its own input, so pass it on unparsed. A refusal is a `DirectoryError`. */
export interface Clients {
  add(input: NewClient): Promise<IssuedClient>;
  get(id: string): Promise<ClientView>;
  /** Declared and stored clients, in the order of their ids. */
  list(query?: PageQuery): Promise<Page<ClientView>>;
  update(id: string, changes: ClientChanges, precondition?: Precondition): Promise<ClientView>;
  /** Ends its tokens and consents too. */
  remove(id: string, precondition?: Precondition): Promise<void>;
  /** A secret that was still in its overlap ends now. */
  rotateSecret(id: string, rotation?: SecretRotation, precondition?: Precondition): Promise<IssuedClient>;
}

export function createClients({ config, store, clock, audit }: ManagementParts): Clients {
  const records = clientRecordsIn(store);
  const subjects = collection<'user' | 'client' | 'removed client'>(store, 'subject');
  const rules = clientRules(config);
  const leftovers = leftoversIn(store, clock);

  const viewOf = (entry: Entry<ClientRecord>): ClientView =>
    storedView(entry, rules.judgeRecord(entry.id, entry.value), config.lifetimes, clock());

  async function read(id: string): Promise<Entry<ClientRecord>> {
    const entry = await records.get(id);
    if (!entry) throw new DirectoryError('not_found', `There is no client ${shown(id)}.`);
    return entry;
  }

  function writing(id: string, record: ClientRecord, expect: string | null): Change {
    const { origins, disabled } = accepted(rules.judgeRecord(id, record));
    return records.change(id, record, {
      expect,
      lookups: [ALL_CLIENTS, ...(disabled ? [] : origins.map(originLookup))],
    });
  }

  /** Commits what `plan` makes of the record, again if another writer came between. */
  async function change(
    id: string,
    { version }: Precondition,
    plan: (seen: Entry<ClientRecord>) => Change[],
  ): Promise<void> {
    if (config.clients.has(id)) {
      throw new DirectoryError(
        'read_only',
        `The client ${shown(id)} is declared in the configuration. Change it there.`,
      );
    }
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const seen = await read(id);
      if (version !== undefined && version !== seen.version) {
        throw new DirectoryError('stale', `The client ${shown(id)} has changed since it was read. Read it again.`);
      }
      if (await store.commit([...plan(seen), NEW_REVISION])) return;
    }
    throw new StoreUnavailableError('Too many writers are changing this client. Try again.');
  }

  return {
    async add(input) {
      const own = parseInput(newClientSchema, input);
      const { id, secret, secretHash, ...settings } = input;
      if (!isConfidential(own.type)) accepted(rules.judge(id, { ...settings, secret, secretHash }));
      const subject = foldLoginName(id);
      const isDeclared = [...config.clients.keys(), ...config.users.keys()].some(
        (name) => foldLoginName(name) === subject,
      );
      const claim = await subjects.get(subject);
      if (isDeclared || (claim && claim.value !== 'removed client')) throw taken(id);

      const wantsSecret = (secret ?? secretHash) !== undefined || keySettingsOf(own).length === 0;
      const made = isConfidential(own.type) && wantsSecret ? await newSecret(own, config.development) : undefined;
      const [now, incarnation] = [clock(), randomBytes(9).toString('base64url')];
      const record = { settings, secrets: made ? [made.stored] : [], incarnation, createdAt: now, updatedAt: now };
      const changes = [
        writing(id, record, null),
        subjects.change(subject, 'client', { expect: claim?.version ?? null }),
        NEW_REVISION,
      ];
      await leftovers.clearForReuse(id);
      if (!(await store.commit(changes))) throw taken(id);
      audit({ event: 'change', change: 'client.added', client: id });
      return { ...viewOf(await read(id)), ...(made?.generated && { secret: made.generated }) };
    },

    async get(id) {
      const declared = config.clients.get(id);
      return declared ? declaredView(declared) : viewOf(await read(id));
    },

    async list(query = {}) {
      const [size, after, { prefix = '' }] = [pageSize(query), positionOf(query), query];
      const stored = await records.list(ALL_CLIENTS, { limit: size + 1, after, prefix });
      const declared = [...config.clients.values()].filter(({ id }) => id.startsWith(prefix) && id > (after ?? ''));
      // A declared client hides a stored one of the same id.
      const views = new Map([
        ...stored.map((entry) => [entry.id, () => viewOf(entry)] as const),
        ...declared.map((client) => [client.id, () => declaredView(client)] as const),
      ]);
      const found = [...views].sort(([a], [b]) => (a < b ? -1 : 1)).slice(0, size + 1);
      return pageOf(
        found.map(([key, view]) => ({ key, item: view() })),
        size,
      );
    },

    async update(id, changes, precondition = {}) {
      parseInput(clientChangesSchema, changes);
      const given = Object.entries(changes).filter(([, value]) => value !== undefined);
      await change(id, precondition, ({ value, version }) => {
        const merged = Object.entries({ ...value.settings, ...Object.fromEntries(given) });
        const settings = {
          ...Object.fromEntries(merged.filter(([, kept]) => kept !== null)),
          type: value.settings.type,
        };
        const secrets = changes.secret === null ? [] : value.secrets;
        return [writing(id, { ...value, settings, secrets, updatedAt: clock() }, version)];
      });
      audit({ event: 'change', change: 'client.updated', client: id, fields: given.map(([key]) => key) });
      return viewOf(await read(id));
    },

    async remove(id, precondition = {}) {
      await change(id, precondition, ({ version }) => [
        records.change(id, undefined, { expect: version }),
        // APIs have seen this `sub` as a machine's, so no user may take it.
        subjects.change(foldLoginName(id), 'removed client'),
        leftovers.removalMark(id),
      ]);
      audit({ event: 'change', change: 'client.removed', client: id });
      await leftovers.clear(id);
    },

    async rotateSecret(id, rotation = {}, precondition = {}) {
      const { overlap = DEFAULT_OVERLAP, ...own } = parseInput(secretRotationSchema, rotation);
      const { stored, generated } = await newSecret(own, config.development);
      await change(id, precondition, ({ value, version, lookups }) => {
        const [old] = value.secrets;
        const { type } = value.settings;
        if (!isConfidential(type)) throw new DirectoryError('invalid', `A ${type} client has no secret.`);
        const secrets = old && overlap > 0 ? [stored, { ...old, until: clock() + overlap * 1000 }] : [stored];
        return [records.change(id, { ...value, secrets, updatedAt: clock() }, { expect: version, lookups })];
      });
      audit({ event: 'change', change: 'client.secret_rotated', client: id });
      return { ...viewOf(await read(id)), ...(generated && { secret: generated }) };
    },
  };
}

function taken(id: string): DirectoryError {
  const message = 'belongs to a client or a user already, in some letter case. Use another.';
  return new DirectoryError('conflict', `The id ${shown(id)} ${message}`, [{ field: 'id', message }]);
}
