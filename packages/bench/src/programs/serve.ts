import { createInterface } from 'node:readline';

/** Answers the requests that the `Program` class sends. The process exits when its standard input closes. */
export function serve<Request>(answer: (request: Request) => unknown): void {
  createInterface({ input: process.stdin })
    .on('line', (line) => {
      void Promise.resolve(answer(JSON.parse(line) as Request)).then((reply) =>
        console.log(JSON.stringify(reply ?? null)),
      );
    })
    .on('close', () => process.exit());
  console.log('ready');
}
