import { type ApiRoutes, KEY_META_NAME } from '../../live/api.ts';

const REQUEST_TIMEOUT_MS = 10_000;

/** The lab answered a request with an error status. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/**
 * Returns this tab's key for the API, and removes the one-time link that opened the page from the address bar and the
 * history. The key is kept in session storage so that it survives a reload. A cookie is not used, because it would also
 * be sent to every other port of the same host.
 */
function loadKey(): string | null {
  const keyFromServer = document.querySelector<HTMLMetaElement>(`meta[name="${KEY_META_NAME}"]`)?.content ?? null;
  history.replaceState(null, '', location.pathname);
  try {
    if (keyFromServer !== null) sessionStorage.setItem(KEY_META_NAME, keyFromServer);
    return sessionStorage.getItem(KEY_META_NAME);
  } catch {
    // The browser blocks storage. The page still works until it is reloaded.
    return keyFromServer;
  }
}

const key = loadKey();

/** False in a tab that has not opened one of the live view's links. */
export const hasKey = key !== null;

/** Calls a route of the API. Throws `ApiError` if the lab answers with an error. */
export async function ask<Name extends keyof ApiRoutes>(
  name: Name,
  args: ApiRoutes[Name]['args'],
): Promise<ApiRoutes[Name]['reply']> {
  const response = await fetch(`/api/${name}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}` },
    body: JSON.stringify(args),
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  });
  if (!response.ok) throw new ApiError(await response.text(), response.status);
  return response.json();
}

/** Calls `work` again and again, each time `pauseMs` after the last call ended. Returns a function that stops it. */
export function repeat(pauseMs: number, work: (stopped: AbortSignal) => Promise<void>): () => void {
  const stop = new AbortController();
  const runAndSchedule = async (): Promise<void> => {
    if (stop.signal.aborted) return;
    await work(stop.signal);
    setTimeout(() => void runAndSchedule(), pauseMs);
  };
  void runAndSchedule();
  return () => stop.abort();
}
