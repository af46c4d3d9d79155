/** The names that each field goes by, in the form that `columnKey` gives. */
export const COLUMNS = {
  id: ['id', 'userid', 'sub'],
  username: ['username', 'login'],
  email: ['email', 'emailaddress', 'mail'],
  emailVerified: ['emailverified', 'emailconfirmed'],
  name: ['name', 'fullname', 'displayname'],
  givenName: ['firstname', 'givenname'],
  familyName: ['lastname', 'familyname', 'surname'],
  roles: ['roles', 'role'],
  claims: ['claims'],
  disabled: ['disabled', 'blocked', 'isdisabled'],
  enabled: ['enabled', 'active', 'isenabled', 'isactive'],
  createdAt: ['createdat'],
  password: ['password'],
  passwordHash: ['passwordhash'],
} as const;

const CLAIM_COLUMN = /^claims?[.:](.+)$/i;

/** The claim that a column such as `claims.tenant` holds. */
export function claimOf(column: string): string | undefined {
  return CLAIM_COLUMN.exec(column)?.[1];
}

/** `Email Verified`, `email_verified` and `[EmailVerified]` are one column. MongoDB's `_id` is not `id`. */
export function columnKey(column: string): string {
  if (column === '_id' || CLAIM_COLUMN.test(column)) return column;
  return column.toLowerCase().replace(/[\s_\-"'`[\]\uFEFF]/g, '');
}

export const isOneOf = (keys: readonly string[], key: string): boolean => keys.includes(key);
