/**
 * Returns the environment for a node's process: this process's environment, adjusted to save memory and start-up time.
 */
export function nodeEnvironment(): NodeJS.ProcessEnv {
  return {
    // Without this, glibc gives each of V8's compiler threads its own malloc arena, which never shrinks.
    MALLOC_ARENA_MAX: '1',
    ...process.env,
    // A node never uses TLS, but with this variable set Node.js would parse every certificate at start-up.
    NODE_EXTRA_CA_CERTS: undefined,
  };
}
