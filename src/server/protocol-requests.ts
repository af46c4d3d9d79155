import type { Middleware, ParameterizedContext } from 'koa';
import type { Config } from '../config/model.js';
import { claimedClientId, readAssertion } from '../directory/assertions/sent.js';
import { chooseCredentials, readCredentials } from '../directory/client-credentials.js';
import type { Directory } from '../directory/directory.js';
import { ClientRequest } from '../oidc/client-request.js';
import type { Engine, Visit } from '../oidc/contract.js';
import { ROUTES } from '../oidc/routes.js';
import { RequestBodyError } from '../pages/request-body.js';
import { bodyParameters } from './body-parameters.js';
import { checkParameters, peekBody } from './request-bounds.js';
import { parameterTidier } from './tidy-parameters.js';

const CLIENT_PATHS: readonly string[] = Object.values(ROUTES).filter((path) => path.startsWith('/oauth/'));
const NAVIGATION_PATHS: readonly string[] = [ROUTES.authorization, ROUTES.end_session];

const SECRETS = ['client_secret', 'client_assertion', 'password', 'code', 'code_verifier', 'refresh_token', 'token'];
/** To overlook one of these in the query would give another token than was meant, or a puzzling error. */
const MEANINGFUL = ['grant_type', 'client_id', 'scope', 'resource', 'audience', 'redirect_uri', 'username'];

/** No client can have this id, as it is not ASCII. The engine refuses and counts it like any unknown one. */
const NOBODY = '\u2205';

interface Parts {
  config: Config;
  directory: Directory;
  engine: Engine;
}

/** Hands the engine each request in the standard spelling, whichever of the ordinary ones it came in. */
export function protocolRequests({ config, directory, engine }: Parts): Middleware<Visit> {
  const tidy = parameterTidier(config);

  async function clientRequest(ctx: ParameterizedContext<Visit>): Promise<ClientRequest> {
    const body = (await peekBody(ctx.req)) ?? Buffer.alloc(0);
    ctx.req.resume();
    const sent = bodyParameters(ctx.headers, body);
    checkParameters(sent);
    const parameters = tidy(sent);
    if (ctx.querystring) refuseMisplaced(tidy(new URLSearchParams(ctx.querystring)), parameters);
    const readings = readCredentials(ctx.headers.authorization, parameters);
    // A declared client must not wait on the store for another reading of its header.
    const declared = readings.filter(({ id }) => config.clients.has(id));
    const credentials = await chooseCredentials(declared.length > 0 ? declared : readings, (id) =>
      directory.findClient(id),
    );
    const assertion = readAssertion(parameters, credentials);
    if (!assertion) return new ClientRequest(ctx.req, parameters, credentials);

    const id = credentials.id || claimedClientId(assertion, config);
    if (!id) {
      const reason = 'it came without client_id, and does not match exactly one declared client';
      ctx.state.log.warn({ reason }, 'a client assertion was refused');
    }
    return new ClientRequest(ctx.req, parameters, { id: id || NOBODY, secrets: [], assertion });
  }

  return async (ctx) => {
    const isFromClient = CLIENT_PATHS.includes(ctx.path) && ctx.method !== 'OPTIONS';
    if (isFromClient && ctx.method !== 'POST') {
      ctx.status = 405;
      ctx.set({ Allow: 'POST, OPTIONS', 'Cache-Control': 'no-store' });
      ctx.body = { error: 'invalid_request', error_description: 'Send a POST, with the parameters in its body.' };
      return;
    }
    if (NAVIGATION_PATHS.includes(ctx.path)) ctx.querystring = tidy(new URLSearchParams(ctx.querystring)).toString();
    await engine.handle(isFromClient ? await clientRequest(ctx) : ctx.req, ctx.res, ctx.state);
    ctx.respond = !ctx.res.writableEnded;
  };
}

/** RFC 6749 §2.3.1: a URL ends up in logs, so it must hold no credentials. */
function refuseMisplaced(query: URLSearchParams, body: URLSearchParams): void {
  for (const [name, value] of query) {
    if (SECRETS.includes(name) || (MEANINGFUL.includes(name) && !body.getAll(name).includes(value))) {
      throw new RequestBodyError(400, `The parameter ${name} belongs in the body, not in the URL.`);
    }
  }
}
