import type { Config, Environment } from '../config/model.js';

// Workers get their config from the primary, never from the file. So a worker that replaces a dead one runs the same
// config as the others, also when the file has since been broken.

export type Order =
  { order: 'start'; config: Config; env: Environment; expectKeys: boolean } | { order: 'reload'; config: Config };

/** A worker sends one when it can take orders, and one for each order. */
export interface Report {
  report: 'done' | 'failed';
  failure?: { message: string; isConfig: boolean };
}

export const isReport = (message: unknown): message is Report =>
  typeof message === 'object' && message !== null && 'report' in message;

export const isOrder = (message: unknown): message is Order =>
  typeof message === 'object' && message !== null && 'order' in message;
