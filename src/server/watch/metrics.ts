import type { Registry as Metered } from 'prom-client';
import Counter from 'prom-client/lib/counter.js';
import Gauge from 'prom-client/lib/gauge.js';
import Histogram from 'prom-client/lib/histogram.js';
import Registry from 'prom-client/lib/registry.js';
import { GRANT_LABELS, type AuditEvent } from '../../store/audit.js';
import type { Route } from './route-names.js';

const LATENCY_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5];

/** What is read at the moment of a scrape. */
export interface Readings {
  keyAgeSeconds(): number | undefined;
  keysHaveProblem(): boolean;
  storeAnswers(): Promise<boolean>;
}

export interface Metrics {
  countEvent(event: AuditEvent): void;
  countRequest: (route: Route, status: number, seconds: number) => void;
  countStoreError: (operation: string) => void;
  /** The first call starts the measuring of the process, so that an issuer that nobody scrapes does not pay for it. */
  registry(): Promise<Metered>;
}

function addGauges(registry: Metered, readings: Readings): void {
  function gauge(name: string, help: string, aggregator: 'min' | 'max', read: () => Promise<number> | number): void {
    const metric: Gauge = new Gauge({
      ...{ name, help, aggregator, registers: [registry] },
      collect: async () => {
        metric.set(await read());
      },
    });
  }
  gauge(
    'issuant_signing_key_age_seconds',
    'For how long the key has signed.',
    'max',
    () => readings.keyAgeSeconds() ?? 0,
  );
  gauge('issuant_key_problem', '1 while the stored keys are not in order.', 'max', () =>
    Number(readings.keysHaveProblem()),
  );
  gauge('issuant_store_up', '1 while the store answers.', 'min', async () => Number(await readings.storeAnswers()));
}

export function createMetrics(readings: Readings): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name, help, labelNames, registers });

  const tokens = counter('issuant_tokens_total', 'Token requests.', 'grant', 'result');
  const signIns = counter('issuant_sign_ins_total', 'Attempts to sign in.', 'result');
  const revocations = counter('issuant_revocations_total', 'Sign-ins that were ended.', 'reason');
  const keyChanges = counter('issuant_key_changes_total', 'Changes to the signing keys.', 'change');
  const storeErrors = counter('issuant_store_errors_total', 'Store operations that failed.', 'operation');
  const requests = counter('issuant_http_requests_total', 'Requests that were answered.', 'route', 'status');
  const latency = new Histogram({
    name: 'issuant_http_request_duration_seconds',
    help: 'The time from the headers of a request to its answer.',
    labelNames: ['route'],
    buckets: LATENCY_BUCKETS,
    registers,
  });
  addGauges(registry, readings);

  // Prometheus sees no increase in a series that first appears at 1.
  for (const grant of GRANT_LABELS) for (const result of ['issued', 'refused']) tokens.inc({ grant, result }, 0);
  for (const result of ['ok', 'refused', 'throttled', 'second_factor_due']) signIns.inc({ result }, 0);
  for (const reason of ['refresh_replayed', 'code_replayed', 'signed_out', 'asked_by_client'])
    revocations.inc({ reason }, 0);
  for (const operation of ['get', 'list', 'commit', 'increment']) storeErrors.inc({ operation }, 0);

  let processMetrics: Promise<void> | undefined;
  return {
    countEvent(event) {
      if (event.event === 'token') tokens.inc({ grant: event.grant, result: event.result });
      else if (event.event === 'sign_in') signIns.inc({ result: event.result });
      else if (event.event === 'revocation') revocations.inc({ reason: event.reason });
      else if (event.event === 'key') keyChanges.inc({ change: event.change });
    },
    countRequest(route, status, seconds) {
      requests.inc({ route, status });
      latency.observe({ route }, seconds);
    },
    countStoreError(operation) {
      storeErrors.inc({ operation });
    },
    async registry() {
      await (processMetrics ??= import('prom-client').then(({ collectDefaultMetrics }) => {
        collectDefaultMetrics({ register: registry });
      }));
      return registry;
    },
  };
}
