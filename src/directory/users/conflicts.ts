import { foldLoginName } from '../../config/login-name.js';
import { NAME_FIELDS, type DeclaredNames, type NameField } from './declared.js';
import type { UserRecords } from './records.js';

export type Names = Partial<Record<NameField, string>>;

export interface Conflict {
  /** The user's position in the batch. */
  index: number;
  field: NameField;
  /** Continues a sentence that begins with the field. */
  message: string;
  /** The id of the stored user who has the name. Absent if it is declared, a client's, or a removed user's. */
  holder?: string;
}

type Taken = Pick<Conflict, 'message' | 'holder'>;

/** Compares each user of the batch with the configuration and the store, but not with the rest of the batch. */
export async function findConflicts(
  { users, logins, subjects }: UserRecords,
  declared: DeclaredNames,
  batch: readonly Names[],
): Promise<Conflict[]> {
  async function takenId(id: string): Promise<Taken | undefined> {
    const subject = await subjects.get(foldLoginName(id));
    if (!subject) return undefined;
    if (subject.value !== 'user') return { message: 'is or was the id of a client.' };
    if (await users.get(id)) return { message: 'belongs to another user.', holder: id };
    return { message: 'belonged to a removed user, or differs from an id only in letter case. Ids are never reused.' };
  }

  async function taken(field: NameField, name: string): Promise<Taken | undefined> {
    if (declared.holds(field, name)) return { message: 'is taken in the configuration.' };
    if (field === 'id') return takenId(name);
    const login = await logins.get(foldLoginName(name));
    return login && { message: "is another user's username or email, letter case aside.", holder: login.value };
  }

  const checks = batch.flatMap((names, index) =>
    NAME_FIELDS.map(async (field) => {
      const found = names[field] === undefined ? undefined : await taken(field, names[field]);
      return found ? [{ index, field, ...found }] : [];
    }),
  );
  return (await Promise.all(checks)).flat();
}
