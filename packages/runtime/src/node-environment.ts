/** This process's environment, less what would only cost a node memory and time. */
export function nodeEnvironment(): NodeJS.ProcessEnv {
  return {
    // With glibc, each of V8's compiler threads would keep the most memory that it ever used.
    MALLOC_ARENA_MAX: '1',
    ...process.env,
    // A node speaks no TLS, but Node.js would parse every certificate as it starts.
    NODE_EXTRA_CA_CERTS: undefined,
  };
}
