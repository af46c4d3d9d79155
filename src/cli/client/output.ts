import type { ClientView, IssuedClient } from '../../directory/clients/schemas.js';
import type { Invocation } from '../invocation.js';
import { inert } from '../terminal-text.js';

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function table(rows: string[][]): string {
  const widths = (rows[0] ?? []).map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const line = (row: string[]): string => row.map((cell, at) => inert(cell).padEnd(widths[at] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

export function showClient(client: IssuedClient, { result, note }: Invocation): void {
  const rows = Object.entries(client).map(([key, value]) => [key, textOf(value)]);
  result(client, table(rows.filter(([, text]) => text !== '' && text !== '{}')));
  if (client.secret) note('Keep the secret now: it is stored as a hash, and cannot be shown again.');
}

export function showClients(clients: ClientView[], { result }: Invocation): void {
  const rows = clients.map(({ id, type, declared, disabled, problems, name }) => [
    id,
    type,
    declared ? 'declared' : 'store',
    problems ? 'invalid' : disabled ? 'disabled' : 'active',
    name,
  ]);
  result({ clients }, table([['ID', 'TYPE', 'SOURCE', 'STATE', 'NAME'], ...rows]));
}
