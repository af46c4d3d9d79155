// For a process that is Issuant's own. The libraries (guard, testing) leave their host's process alone.

/**
 * Importing node:http as an ES module reads each of its exports, and from Node 22 on these three load the whole fetch
 * library when read: 50 ms and some megabytes. Nothing here uses them, and the globals of the same names stay.
 * Call it before anything imports node:http.
 */
export function skipWebSocketExports(): void {
  const http = process.getBuiltinModule('node:http');
  for (const name of ['WebSocket', 'CloseEvent', 'MessageEvent']) Reflect.deleteProperty(http, name);
}
