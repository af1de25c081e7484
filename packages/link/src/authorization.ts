import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** The headers that present a secret. */
export function bearer(secret: string): { authorization: string } {
  return { authorization: `Bearer ${secret}` };
}

export function presentsSecret(request: IncomingMessage, secret: string): boolean {
  return isSecret(request.headers.authorization ?? '', bearer(secret).authorization);
}

/** Takes the same time however much of `given` is right. */
function isSecret(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
