/**
 * Returns the environment for a node's process. It is this process's own, adjusted to save memory and start-up time.
 */
export function nodeEnvironment(): NodeJS.ProcessEnv {
  return {
    // Otherwise glibc gives each of V8's compiler threads an arena of its own, which keeps its peak size.
    MALLOC_ARENA_MAX: '1',
    ...process.env,
    // A node never uses TLS, but with this variable set Node.js would parse every certificate at start-up.
    NODE_EXTRA_CA_CERTS: undefined,
  };
}
