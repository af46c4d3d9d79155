import cluster from 'node:cluster';
import type { RequestListener } from 'node:http';
import type { Logger } from 'pino';
import type { Config } from '../../config/model.js';
import { createTrailWriter, type TrailWriter } from '../../directory/audit-trail.js';
import type { KeySet } from '../../keys/key-set.js';
import type { AuditEvent } from '../../store/audit.js';
import type { Clock } from '../../store/clock.js';
import type { Store } from '../../store/store.js';
import { joinWorkerMetrics } from './cluster-metrics.js';
import { createMetricsListener } from './metrics-listener.js';
import { createMetrics, type Metrics } from './metrics.js';
import { createReports, type Readiness, type Reports } from './reports.js';
import { reportingErrors } from './store-errors.js';
import { createStoreProbe } from './store-probe.js';

export interface WatchParts {
  log: Logger;
  clock: Clock;
  /** With 1, a `node:cluster` that this process is in belongs to someone else, and is left alone. */
  workers?: Config['workers'];
}

/** The audit trail, metrics and health of one process. It outlives changes of config and keys. */
export interface Watch {
  /** Logs and counts one event, with the request that caused it if there is one. */
  audit: (event: AuditEvent, request?: { requestId: string; address: string }) => void;
  countRequest: Metrics['countRequest'];
  /** Use the store that this returns: its errors are counted. It is also the one that `/readyz` asks. */
  observeStore(store: Store): Store;
  /** Resolves when the audit events so far are in the store. */
  settled(): Promise<void>;
  observeKeys(current: () => KeySet, problem?: () => unknown): void;
  observeReadiness(readiness: () => Readiness): void;
  reports: Reports;
  metricsListener: RequestListener;
}

export function createWatch({ log, clock, workers = 1 }: WatchParts): Watch {
  // A quieter log level must not switch the audit trail off.
  const trail = log.level === 'silent' ? log : log.child({}, { level: 'info' });
  const seen: {
    keys?: () => KeySet;
    keyProblem?: () => unknown;
    readiness?: () => Readiness;
    stored?: TrailWriter;
    probe?: () => Promise<boolean>;
  } = {};

  const storeAnswers = async (): Promise<boolean> => (await seen.probe?.()) ?? false;
  const metrics = createMetrics({
    keyAgeSeconds: () => seen.keys && Math.max(0, clock() - seen.keys().signing.signingSince) / 1000,
    keysHaveProblem: () => Boolean(seen.keyProblem?.()),
    storeAnswers,
  });
  const scrape =
    workers !== 1 && cluster.isWorker
      ? joinWorkerMetrics(metrics)
      : async (): Promise<string> => (await metrics.registry()).metrics();
  const reports = createReports({ readiness: () => seen.readiness?.(), storeAnswers, scrape });

  return {
    audit(event, request) {
      const entry = Object.assign({}, event, { requestId: request?.requestId, address: request?.address });
      trail.info(entry, 'audit');
      seen.stored?.write(entry);
      metrics.countEvent(event);
    },
    countRequest: metrics.countRequest,
    observeStore(store) {
      const observed = reportingErrors(store, metrics.countStoreError);
      seen.probe = createStoreProbe(observed, log);
      seen.stored = createTrailWriter(observed, clock, () => {
        log.warn('an audit event is in this log only, since the store did not take it');
      });
      return observed;
    },
    settled: async () => seen.stored?.settled(),
    observeKeys(current, problem) {
      seen.keys = current;
      seen.keyProblem = problem;
    },
    observeReadiness(readiness) {
      seen.readiness = readiness;
    },
    reports,
    metricsListener: createMetricsListener(reports, log),
  };
}
