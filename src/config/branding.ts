import { z } from 'zod';
import { text } from './fields.js';
import type { Branding } from './model.js';

export const brandingSchema = z.strictObject({
  name: text.optional().describe('What pages, mails and authenticator apps call the issuer. Default: its host.'),
});

export function resolveBranding(
  declared: z.output<typeof brandingSchema> | null | undefined,
  issuer: string,
): Branding {
  return { name: declared?.name ?? new URL(issuer).host };
}
