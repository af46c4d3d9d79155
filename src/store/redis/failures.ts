import { fileErrorCode } from '../file-errors.js';

export interface Failure {
  /** The second half of a sentence. Never Redis's own text, which can quote a command with its password or data. */
  reason: string;
  /** What is out of order: this call, every write, or the connection. */
  scope: 'call' | 'writes' | 'connection';
}

const KNOWN: [RegExp, Failure['scope'], string][] = [
  [/^LATE\b/, 'call', 'a write reached it too late, and was dropped'],
  [/\bWRONGTYPE\b/, 'call', "another program's keys are in the way. Choose another prefix"],
  [/\bOOM\b/, 'writes', 'it is out of memory'],
  [/\bMISCONF\b/, 'writes', 'it cannot write to its disk'],
  [/\bNOREPLICAS\b/, 'writes', 'it has too few replicas to take writes'],
  [/\bREADONLY\b|\bMASTERDOWN\b/, 'connection', 'it is a read-only replica'],
  [/\bLOADING\b/, 'connection', 'it is still loading its data'],
  [/^BUSY\b/, 'connection', 'it is busy with a script'],
  [/sentinels are unreachable.*(WRONGPASS|NOAUTH)/, 'connection', 'a sentinel refuses the sentinelPassword'],
  [/sentinels are unreachable/, 'connection', 'no sentinel answers with the address of that master'],
  [/\bWRONGPASS\b|invalid password/, 'connection', 'it refuses the user name or password'],
  [/\bNOAUTH\b/, 'connection', 'it needs a password, as in redis://:PASSWORD@HOST'],
  [
    /\bNOPERM\b|ACL failure|user executing the script/,
    'connection',
    'the ACL user may not use a command or key that the store needs',
  ],
  [/DB index/, 'connection', 'it has no database with that number'],
  [
    /^CLUSTER\b|^MOVED\b|cluster mode/,
    'connection',
    'it runs in cluster mode. Use one master, with Sentinel for failover',
  ],
  [/max number of clients/, 'connection', 'it has too many clients'],
  [/^DENIED\b/, 'connection', 'it is in protected mode. Give it a password'],
  [/^TIMEOUT\b|ETIMEDOUT/, 'connection', 'it does not answer in time'],
  [/ECONNREFUSED/, 'connection', 'the connection is refused'],
  [/ENOTFOUND|EAI_AGAIN/, 'connection', 'the host name is not found'],
  [/ALTNAME/, 'connection', 'its TLS certificate is for another host name'],
  [/CERT_HAS_EXPIRED/, 'connection', 'its TLS certificate has expired'],
  [/CERT|UNABLE_TO_VERIFY/, 'connection', 'its TLS certificate is not trusted. Name the CA with the option ca=FILE'],
  [
    /ERR_SSL|Protocol error/,
    'connection',
    'it speaks another protocol. Check the port, and redis:// against rediss://',
  ],
  [/ECONNRESET|EPIPE|Connection is closed|isn't writeable/, 'connection', 'it closed the connection'],
];

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : '';
}

export function classify(error: unknown): Failure {
  const code = fileErrorCode(error);
  const text = `${messageOf(error)} ${code ?? ''}`;
  const known = KNOWN.find(([pattern]) => pattern.test(text));
  if (known) return { scope: known[1], reason: known[2] };
  return { scope: 'connection', reason: `it fails with ${code ?? /^[A-Z]+\b/.exec(text)?.[0] ?? 'an unknown error'}` };
}
