// Runs in a process of its own, which has to end by itself. It prints what the issuers left behind.
import { createHook } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';

const timers = new Set();
createHook({ init: (_id, type, _cause, resource) => type === 'Timeout' && timers.add(resource) }).enable();
const listeners = () => process.eventNames().flatMap((name) => process.listeners(name));
const before = listeners();

const { startIssuer } = await import('issuant/testing');
const { get } = await import('node:http');
const issuer = await startIssuer();
await issuer.token();
// The default agent keeps this connection open.
const socket = await new Promise((resolve) => {
  get(`${issuer.url}/readyz`, (response) => {
    const { socket } = response;
    response.resume().on('end', () => resolve(socket));
  });
});
const dropped = new Promise((resolve) => socket.once('close', resolve));
const refusal = await startIssuer({ api: {} }).catch(({ code }) => code);
await issuer.close();
socket.ref();
await dropped;
await setImmediate();

const left = {
  // This also finds the timers that would not hold the process. Node keeps one of its own for the Date header.
  timers: [...timers]
    .filter((timer) => !timer._destroyed)
    .map((timer) => String(timer._onTimeout))
    .filter((source) => !source.includes('utcCache')),
  listeners: listeners()
    .filter((listener) => !before.includes(listener))
    .map(String),
};
console.log(JSON.stringify({ url: issuer.url, refusal, ...left }));
