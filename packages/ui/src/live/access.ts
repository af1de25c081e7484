import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { presentsSecret } from '@stplab/link';
import { newSecret } from '@stplab/runtime';

/**
 * Matches a Host header that names the loopback address. Any port is accepted, since an SSH tunnel or a container may
 * have changed it.
 */
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const MAX_TOKENS = 1000;

/**
 * Returns why a request is forbidden whatever key it has, or null if it is not. The host name is checked because
 * another site could point a name of its own at the loopback address (DNS rebinding).
 */
export function whyForbidden({ headers: { host = '', origin } }: IncomingMessage): string | null {
  if (!LOOPBACK_HOST.test(host)) return 'The live view answers only to localhost and 127.0.0.1.';
  return origin === undefined || origin === `http://${host}` ? null : 'The live view answers only its own page.';
}

/** A set of at most `MAX_TOKENS` tokens. It holds their digests, so the time of a look-up reveals nothing about them. */
class TokenSet {
  /** The digest that was added longest ago comes first. */
  private readonly digests = new Set<string>();

  add(token: string): void {
    this.digests.add(digestOf(token));
    const [oldest = ''] = this.digests;
    if (this.digests.size > MAX_TOKENS) this.digests.delete(oldest);
  }

  /** Removes a token, and returns whether it was in the set. */
  take(token: string): boolean {
    return this.digests.delete(digestOf(token));
  }
}

function digestOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/**
 * Decides who may use the live view. Each link (URL) holds a token that only its first user can use. A browser trades
 * the token for a key that never appears in a URL. A client that is not a browser keeps using the token itself as its
 * key.
 */
export class ViewAccess {
  private readonly unusedLinks = new TokenSet();
  private readonly keys = new TokenSet();

  /** The lab's own secret also counts as a key, though no link holds it. */
  constructor(private readonly labSecret: string) {}

  /** Returns the path and query of a new link. */
  newLink(): string {
    const token = newSecret();
    this.unusedLinks.add(token);
    return `/?secret=${token}`;
  }

  /** Uses up a link, and returns the key for its page. Returns null if the link is used or unknown. */
  openLink(token: string, isBrowser: boolean): string | null {
    if (!this.unusedLinks.take(token)) return null;
    // The token stays in a browser's history, so a browser gets a different key, and the token stops working.
    const key = isBrowser ? newSecret() : token;
    this.keys.add(key);
    return key;
  }

  /** Whether a request has a valid key as its bearer token. An unused link's token becomes a key by being presented. */
  authorizes(request: IncomingMessage): boolean {
    const [, token = ''] = /^Bearer (.+)$/.exec(request.headers.authorization ?? '') ?? [];
    if (!this.keys.take(token) && !this.unusedLinks.take(token)) return presentsSecret(request, this.labSecret);
    // A key that is added again becomes the newest, so the keys in use are the last to be dropped.
    this.keys.add(token);
    return true;
  }
}
