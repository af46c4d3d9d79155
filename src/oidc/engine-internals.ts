// Every use of a part of oidc-provider that is not its public API. test/oidc/engine-internals.test.js fails when an
// upgrade moves one of them.
import type {
  AccessToken,
  AuthorizationCode,
  Client,
  ClientCredentials,
  ClientMetadata,
  KoaContextWithOIDC,
  TokenEndpointGrantContext,
  Provider,
  RefreshToken,
} from 'oidc-provider';
import * as errors from 'oidc-provider/lib/helpers/errors.js';
import { checkDpopReplay, checkDpopRequired, validateDpop } from 'oidc-provider/lib/helpers/grants.js';
import * as interactionPolicy from 'oidc-provider/lib/helpers/interaction_policy/index.js';
import instance from 'oidc-provider/lib/helpers/weak_cache.js';

// The package's index is passed over: on Node 20 it prints a plain-text warning into the JSON log.
export { Provider } from 'oidc-provider/lib/provider.js';
export { ExternalSigningKey } from 'oidc-provider/lib/helpers/keystore.js';
export { errors, interactionPolicy };

/** The engine builds its URLs, and decides whether cookies are `Secure`, from these parts of the request. */
export function pinPublicAddress(provider: Provider, { protocol, host }: URL, mountPath: string): void {
  Object.defineProperties(provider.request, { protocol: { value: protocol.slice(0, -1) }, host: { value: host } });
  Object.assign(provider.context, { mountPath });
}

/** Lets `choose` name the URL of an endpoint for one request. Where it names none, the engine's own stands. */
export function overrideUrls(
  provider: Provider,
  choose: (ctx: KoaContextWithOIDC, name: string) => string | undefined,
): void {
  const { prototype } = provider.OIDCContext;
  const ownUrl: (name: string, options?: Record<string, unknown>) => string = Reflect.get(prototype, 'urlFor');
  Object.assign(prototype, {
    urlFor(this: { ctx: KoaContextWithOIDC }, name: string, options?: Record<string, unknown>): string {
      return choose(this.ctx, name) ?? ownUrl.call(this, name, options);
    },
  });
}

interface ClientSource {
  find(id: string): Promise<Client | undefined>;
  checkSecret(client: Client, secret: string): Promise<boolean>;
}

export function supplyClients(provider: Provider, source: ClientSource): void {
  provider.Client.find = (id: unknown) => (typeof id === 'string' ? source.find(id) : Promise.resolve(undefined));
  Object.assign(provider.Client.prototype, {
    compareClientSecret(this: Client, secret: string): Promise<boolean> {
      return source.checkSecret(this, secret);
    },
  });
}

export function newClient(provider: Provider, metadata: ClientMetadata): Client {
  return Reflect.construct(provider.Client, [metadata]) as Client; // The typings hide the constructor.
}

interface TokenMakers {
  /** Runs when the engine has found nothing wrong with a code, and before it uses the code up. */
  beforeRedeeming(): void;
  userToken(token: AccessToken): Promise<string>;
  machineToken(token: ClientCredentials): Promise<string>;
  refreshToken(token: RefreshToken): Promise<string>;
}

/** The engine's grants run as they are, and where one saves a token, it gets the value that we made. */
export function supplyTokens(provider: Provider, makers: TokenMakers): void {
  const saveWith = <Token>(model: { prototype: Token & object }, make: (token: Token) => Promise<string>): void => {
    Object.assign(model.prototype, {
      save(this: Token): Promise<string> {
        return make(this);
      },
    });
  };
  saveWith(provider.AccessToken, (token) => makers.userToken(token));
  saveWith(provider.ClientCredentials, (token) => makers.machineToken(token));
  saveWith(provider.RefreshToken, (token) => makers.refreshToken(token));

  Object.assign(provider.AuthorizationCode.prototype, {
    async consume(this: AuthorizationCode): Promise<void> {
      makers.beforeRedeeming();
      await this.adapter.consume(this.jti);
    },
  });
}

/** Sets what the token response says about an access token. */
export function describeToken(token: AccessToken | ClientCredentials, scope: string, expiresIn: number): void {
  Object.assign(token, { scope, expiresIn });
}

/** The engine lets through only claims whose names it knew at construction. Ours are chosen by tokens/claims.ts. */
export function passClaimsThrough(provider: Provider): void {
  Object.assign(provider.Claims.prototype, {
    result(this: { available: object }): Promise<object> {
      return Promise.resolve({ ...this.available });
    },
  });
}

/** `registerResponseMode` keeps a mode that the engine has already. */
export function replaceResponseMode(provider: Provider, name: string, handler: (...args: never[]) => unknown): void {
  instance(provider).responseModes.set(name, handler);
}

/** For our own grants: checks the request's DPoP proof as the engine's grants do, and gives its key's thumbprint. */
export async function provenKey(ctx: TokenEndpointGrantContext): Promise<string | undefined> {
  const { provider, client } = ctx.oidc;
  const proof = await validateDpop(provider, ctx);
  checkDpopRequired(provider, ctx, proof);
  await checkDpopReplay(provider, ctx, proof, client.clientId, errors.InvalidGrant);
  return proof?.thumbprint;
}

/** The engine looks for a used id and then saves it, which lets parallel replays through. `exp` is in seconds. */
export function supplyReplayCheck(
  provider: Provider,
  isFirstUse: (owner: string, id: string, exp: number) => Promise<boolean>,
): void {
  provider.ReplayDetection.unique = isFirstUse;
}
