import Router from '@koa/router';
import { anonymous, createGuard } from 'issuant/guard';
import Koa from 'koa';

const policies = {
  read: { scopes: ['orders:read'] },
  write: { scopes: ['orders:write'] },
  admin: { scopes: ['orders:write'], roles: ['admin'] },
};

export function createOrdersApi({ authority, audience }) {
  const guard = createGuard({ authority, audience, policies, fallbackPolicy: 'admin' });
  const orders = new Map([['1', { id: '1', placedBy: 'ada' }]]);
  let lastId = 1;

  const router = new Router();
  router.get('/health', guard.koa(anonymous), (ctx) => {
    ctx.body = { status: 'ok' };
  });
  router.get('/orders', guard.koa('read'), (ctx) => {
    ctx.body = [...orders.values()];
  });
  router.post('/orders', guard.koa('write'), (ctx) => {
    const order = { id: String(++lastId), placedBy: ctx.state.claims.sub };
    orders.set(order.id, order);
    ctx.status = 201;
    ctx.body = order;
  });
  router.delete('/orders/:id', guard.koa('admin'), (ctx) => {
    ctx.status = orders.delete(ctx.params.id) ? 204 : 404;
  });
  // This route names no policy, so the fallback protects it.
  router.get('/report', (ctx) => {
    ctx.body = { orders: orders.size };
  });

  const app = new Koa().use(router.routes());
  guard.protectKoa(app);
  return app;
}
