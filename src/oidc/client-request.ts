import { IncomingMessage } from 'node:http';
import type { Credentials } from '../directory/client-credentials.js';

/** The engine takes an assertion's client for one with a secret, and so leaves the verdict to `pairClients`. */
const STAND_IN_SECRET = 'assertion';

/** A client's POST in the one shape that the engine reads: an unread UTF-8 form, with the credentials in it. */
export class ClientRequest extends IncomingMessage {
  /** The form has room for the first only. */
  readonly secrets: readonly string[];
  /** Not yet verified. The engine never sees it. */
  readonly assertion?: string;
  readonly usedBasic: boolean;

  constructor(sent: IncomingMessage, parameters: URLSearchParams, { id, secrets, assertion }: Credentials) {
    super(sent.socket);
    const form = new URLSearchParams(parameters);
    if (id) form.set('client_id', id);
    if (secrets[0]) form.set('client_secret', secrets[0]);
    if (assertion) form.set('client_secret', STAND_IN_SECRET);
    form.delete('client_assertion');
    form.delete('client_assertion_type');
    const body = Buffer.from(form.toString());

    const { method, url, httpVersion, httpVersionMajor, httpVersionMinor } = sent;
    Object.assign(this, { method, url, httpVersion, httpVersionMajor, httpVersionMinor, complete: true });
    const { authorization, ...headers } = sent.headers;
    delete headers['transfer-encoding'];
    this.headers = {
      ...headers,
      'content-type': 'application/x-www-form-urlencoded',
      'content-length': String(body.length),
    };
    this.secrets = secrets;
    this.assertion = assertion;
    this.usedBasic = Boolean(authorization);
    this.push(body);
    this.push(null);
  }
}
