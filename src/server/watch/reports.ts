// The answers of the three watching paths, which both listeners give.
import type { ParameterizedContext } from 'koa';

export interface Readiness {
  stopping: boolean;
}

export interface Sources {
  /** Undefined until the issuer serves. */
  readiness(): Readiness | undefined;
  storeAnswers(): Promise<boolean>;
  scrape(): Promise<string>;
}

type Report = (ctx: ParameterizedContext<unknown>) => Promise<void> | void;
export type Reports = Record<'healthz' | 'readyz' | 'metrics', Report>;

function send(ctx: ParameterizedContext<unknown>, status: number, body: object | string): void {
  ctx.status = status;
  ctx.set('Cache-Control', 'no-store');
  ctx.body = body;
}

export function createReports(sources: Sources): Reports {
  async function obstacle(excluded: (string | undefined)[]): Promise<string | undefined> {
    const readiness = sources.readiness();
    if (!readiness) return 'starting';
    if (readiness.stopping) return 'stopping';
    return excluded.includes('store') || (await sources.storeAnswers()) ? undefined : 'store';
  }

  return {
    healthz(ctx) {
      send(ctx, 200, { status: 'ok' });
    },
    async readyz(ctx) {
      const reason = await obstacle([ctx.query.exclude].flat());
      if (reason) send(ctx, 503, { status: 'unavailable', reason });
      else send(ctx, 200, { status: 'ok' });
    },
    async metrics(ctx) {
      send(ctx, 200, await sources.scrape());
      ctx.set('Content-Type', 'text/plain; version=0.0.4; charset=utf-8');
    },
  };
}
