import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** Returns the HTTP header that presents a secret as a bearer token. */
export function bearer(secret: string): { authorization: string } {
  return { authorization: `Bearer ${secret}` };
}

/** Whether a request has this secret as its bearer token. */
export function presentsSecret(request: IncomingMessage, secret: string): boolean {
  return timingSafeTextEqual(request.headers.authorization ?? '', bearer(secret).authorization);
}

/** Compares two texts in constant time, so that the time taken does not reveal how much of `given` is right. */
function timingSafeTextEqual(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
