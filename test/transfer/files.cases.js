import { HASH, imported, jsonLines, refusal } from './desk.js';

const CLEAN = `id,username,name,disabled,passwordHash\n1,zoë,Zoë’s €,true,${HASH}\n2,two,,false,\n`;
const USERS = [
  { id: '1', username: 'zoë', name: 'Zoë’s €', disabled: true, passwordHash: HASH },
  { id: 2, username: 'two', name: null },
];
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = Buffer.from(CLEAN.replace('’', '\x92').replace('€', '\x80'), 'latin1');

describe('a file as people save it', () => {
  test.each([
    ['a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
    ['UTF-16 and tabs', utf16(`\uFEFF${CLEAN.replaceAll(',', '\t')}`)],
    ['big-endian UTF-16 with no mark', utf16(CLEAN).swap16()],
    ['Windows-1252', windows1252],
    ['a sep= line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
    ['a title and blank rows', `Email,,,,\n\n${CLEAN.replace('\n2', '\n,,,,\n\n2')}`],
    [
      'other spellings',
      CLEAN.replace('username', 'User Name').replace('passwordH', 'PASSWORD_H').replace('true', 'TRUE'),
    ],
    ['NULL cells', CLEAN.replace(',,false,', ',NULL,0,NULL')],
    ['what sqlcmd adds', `${CLEAN.replace('\n', '\n--,----,--,--,--\n').replaceAll(',', '  ,')}\n(2 rows affected)\n`],
    ['JSON', JSON.stringify(USERS, null, 2)],
    ['JSON Lines in UTF-16', utf16(`\uFEFF${jsonLines(USERS)}\r\n\r\n`)],
  ])('reads the same with %s', async (_what, content) => {
    const { users } = await imported(content);
    expect(users).toMatchObject([USERS[0], { id: '2', disabled: false }]);
    expect(users).toEqual((await imported(CLEAN)).users);
  });

  test('is told which code page was assumed', async () => {
    expect((await imported(windows1252)).warnings[0]).toMatch(/windows-1252 is assumed.*--encoding. Line 2/);
  });

  test('needs --encoding for another script', async () => {
    const cyrillic = Buffer.from('username\n\xe3\xee\xf1\xf2\xfc\n', 'latin1');
    expect(await refusal(cyrillic)).toMatch(/line 2 .* --encoding/);
    expect((await imported(cyrillic, { encoding: 'windows-1251' })).users[0].username).toBe('гость');
  });

  test.each([
    ['', /is empty/],
    ['PK\x03\x04', /is a workbook/],
    ['a,b\n1,2', /no header row/],
    ['email,E-Mail\n', /column "E-Mail" twice/],
    ['id,username\n1.2E+11,a', /row 2, column id: was rewritten/],
    ['id,username\n12.0,a', /row 2, column id: was rewritten/],
    ['username,disabled\na', /row 2: has 1 cells/],
    ['username,roles\na,x,y', /row 2: has 3 cells/],
    ['username,disabled\na,hunter2', /row 2, column disabled: must be true or false/],
    ['username,password\na,b\nc,"hunter2\nd,e', /from row 3 on: a quote/],
    ['username,password\na,hunter2', /row 2, column password: is shorter/],
    ['Title\nusername,Password Hash\n\na,hunter2', /row 4, column Password Hash: is not a whole/],
    [`username,passwordHash\na,${HASH.replace('10', '31')}`, /costs too much/],
    ['username,claims.iss\na,x', /row 2, column claims.iss: is a claim that the issuer sets/],
    ['{"username":"a"}\n{"password":hunter2}', /line 2: is not a valid JSON object/],
    ['[{"username":"a"},{"password":hunter2}]', /not valid JSON after user 1/],
    ['[{"username":"a"}', /not valid JSON after user 1/],
    ['[{"username":"a","id":12345678901234567890}]', /user 1, field id: must be text/],
    ['{"realm":"shop"}', /no "users" list/],
  ])('%j is refused with its cause, and no secret', async (content, cause) => {
    const message = await refusal(content);
    expect(message).toMatch(cause);
    expect(message).not.toContain('hunter2');
  });

  test('a row of over 1 MiB is refused', async () => {
    expect(await refusal(`username\n${'a'.repeat(1_200_000)}`)).toMatch(/row 2 on: it is longer than 1 MiB/);
  });
});
