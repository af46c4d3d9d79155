import Router from '@koa/router';
import express from 'express';
import Koa from 'koa';
import { anonymous, createGuard } from '../../dist/guard/index.js';
import { bearer, mockIssuer, serve } from './servers.js';

const FRAMEWORKS = {
  koa: {
    newApp: () => Object.assign(new Koa(), { silent: true }),
    newRouter: () => new Router(),
    mountable: (router) => router.routes(),
    protect: (guard, app) => guard.protectKoa(app),
    listener: (app) => app.callback(),
    answer: (ctx) => void (ctx.body = { sub: ctx.state.claims?.sub }),
  },
  express: {
    newApp: express,
    newRouter: express.Router,
    mountable: (router) => router,
    protect: (guard, app) => guard.protectExpress(app),
    listener: (app) => app,
    answer: (req, res) => res.json({ sub: req.claims?.sub }),
  },
};

describe.each(Object.keys(FRAMEWORKS))('%s', (name) => {
  const { newApp, newRouter, mountable, protect, listener, answer } = FRAMEWORKS[name];
  const pass = (...given) => given.at(-1)();
  let url, tokens, router, guard;

  beforeAll(async () => {
    const mock = await mockIssuer();
    tokens = await Promise.all([
      undefined,
      mock.token(),
      mock.token({ roles: ['staff'] }),
      mock.token({ scope: 'write' }),
    ]);
    const policies = { writer: { scopes: ['write'] }, staff: { roles: ['staff'] } };
    guard = createGuard({ authority: mock.url, audience: 'orders', policies, fallbackPolicy: 'staff' });
    const [app, early, nested, group] = [newApp(), newRouter(), newRouter(), newRouter()];
    router = newRouter();
    early.get('/early', answer);
    group.use('/weak', guard[name]());
    group.get('/weak/route', answer);
    const load = (...given) => {
      given[0].loaded = true;
      return pass(...given);
    };
    group.get('/loaded', load, guard[name]({ test: (_claims, request) => request.loaded }), answer);
    group.get('/grouped', guard[name](anonymous), answer);
    nested.get('/bare', answer).get('/open', guard[name](anonymous), answer);
    router.get('/items/open', guard[name](anonymous), answer).get('/items/:id', answer);
    router.post('/items/open', answer).get('/write', guard[name]('writer'), answer);
    router.get('/default', guard[name](), answer).get('/late-mark', answer, guard[name]('writer'));
    router.get('/through', guard[name](anonymous), pass).get('/through', answer);
    router.get('/throws', guard[name]({ test: () => Promise.reject(undefined) }), answer);
    router.use('/nested', mountable(nested));
    app.use(guard.unguarded((...given) => pass(...given))).use(mountable(early));
    protect(guard, app);
    app
      .use(guard.unguarded((...given) => pass(...given)))
      .use(mountable(group))
      .use(mountable(router))
      .use(answer);
    url = await serve(listener(app));
  });

  const statuses = (path, method) =>
    Promise.all(tokens.map(async (token) => (await fetch(url + path, { method, ...bearer(token) })).status));
  const [OPEN, FALLBACK, WRITER] = [
    [200, 200, 200, 200],
    [401, 403, 200, 403],
    [401, 403, 403, 200],
  ];

  test.each([
    ['GET', '/items/open', OPEN],
    ['HEAD', '/nested/open', OPEN],
    ['GET', '/grouped', OPEN],
    ['POST', '/items/open', FALLBACK],
    ['GET', '/items/7', FALLBACK],
    ['GET', '/weak/route', FALLBACK],
    ['GET', '/loaded', [401, 200, 200, 200]],
    ['GET', '/early', FALLBACK],
    ['HEAD', '/nested/bare', FALLBACK],
    ['GET', '/through', FALLBACK],
    ['GET', '/plain-middleware', FALLBACK],
    ['GET', '/write', WRITER],
    ['GET', '/late-mark', WRITER],
    ['GET', '/default', [401, 200, 200, 200]],
  ])('%s %s answers no one, a user, staff and a writer with %j', async (method, path, expected) => {
    expect(await statuses(path, method)).toEqual(expected);
  });

  test('earlier middleware, and an anonymous mark under use, are errors', async () => {
    expect(() => protect(guard, newApp().use(answer))).toThrow('unguarded');
    const [app, open] = [newApp(), newRouter()];
    open.use(guard[name](anonymous)).get('/', answer);
    protect(guard, app);
    expect((await fetch(await serve(listener(app.use(mountable(open)))))).status).toBe(500);
  });

  test('a route added while serving is protected', async () => {
    router.get('/added', answer);
    expect(await statuses('/added')).toEqual(FALLBACK);
  });

  test('a test that throws lets no one in', async () => {
    expect((await statuses('/throws')).filter((status) => status < 400)).toEqual([]);
  });

  test('the handler gets the claims, and refusals carry the challenge', async () => {
    const challenge = async (path, init) => (await fetch(url + path, init)).headers.get('www-authenticate');
    expect(await (await fetch(`${url}/write`, bearer(tokens[3]))).json()).toEqual({ sub: 'ada' });
    expect(await challenge('/write', bearer(tokens[1]))).toMatch(
      /^Bearer error="insufficient_scope", .*scope="write"$/,
    );
    const cookie = `access_token=${tokens[3]}`;
    expect(await challenge(`/write?${cookie}`, { headers: { cookie } })).toBe('Bearer');
  });

  test('a fallback policy that was never applied is an error', async () => {
    const bare = await serve(listener(newApp().use(guard[name]()).use(answer)));
    expect((await fetch(bare, bearer(tokens[2]))).status).toBe(500);
  });
});
