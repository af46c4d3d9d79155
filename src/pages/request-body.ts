import type { IncomingMessage } from 'node:http';

export const FORM_LIMIT_BYTES = 16 * 1024;
const FORM_TYPE = 'application/x-www-form-urlencoded';

/** The message is fit for the caller. The body may be left unread, so answer with `Connection: close`. */
export class RequestBodyError extends Error {
  readonly code = 'ERR_REQUEST_BODY';
  readonly status: 400 | 413 | 414 | 415;

  constructor(status: 400 | 413 | 414 | 415, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

export const bodyTooLarge = (limitBytes: number): Error =>
  new RequestBodyError(413, `The request body is larger than ${limitBytes} bytes.`);

export const bodyEndedEarly = (cause?: unknown): Error =>
  new RequestBodyError(400, 'The request body ended early.', { cause });

export async function readBody(req: IncomingMessage, limitBytes: number): Promise<Buffer> {
  if (Number(req.headers['content-length']) > limitBytes) throw bodyTooLarge(limitBytes);

  // Leaving the loop early must not destroy the socket, which still has to carry the answer.
  const incoming: AsyncIterable<Buffer> = req.iterator({ destroyOnReturn: false });
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of incoming) {
      size += chunk.length;
      if (size > limitBytes) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    throw bodyEndedEarly(cause);
  }
  if (size > limitBytes) throw bodyTooLarge(limitBytes);
  return Buffer.concat(chunks);
}

export async function readForm(req: IncomingMessage, limitBytes = FORM_LIMIT_BYTES): Promise<URLSearchParams> {
  const type = req.headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (type !== FORM_TYPE) throw new RequestBodyError(415, `The request body must be ${FORM_TYPE}.`);
  return new URLSearchParams((await readBody(req, limitBytes)).toString('utf8'));
}
