import { canMakeNamespaces, Namespace } from './peers.ts';
import { Program } from './program.ts';

/**
 * Holds the processes, labs and namespaces that one benchmark has started, and ends them in reverse order when it is
 * disposed.
 */
export class Resources implements AsyncDisposable {
  private readonly cleanups: (() => unknown)[] = [];

  defer(cleanup: () => unknown): void {
    this.cleanups.unshift(cleanup);
  }

  keep<Resource extends AsyncDisposable>(resource: Resource): Resource {
    this.defer(() => resource[Symbol.asyncDispose]());
    return resource;
  }

  async createNamespace(): Promise<Namespace> {
    if (!canMakeNamespaces()) throw new Error('this benchmark needs network namespaces: Linux, root and iproute2');
    const namespace = await Namespace.create();
    this.defer(() => namespace.close());
    return namespace;
  }

  async startProgram(...args: Parameters<typeof Program.start>): Promise<Program> {
    return this.keep(await Program.start(...args));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const cleanup of this.cleanups) await cleanup();
  }
}
