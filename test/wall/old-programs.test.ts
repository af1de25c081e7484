import { expect, test } from 'vitest';
import { describeRoutes } from '../../scripts/release/describe-routes.js';
import { projectPath } from '../support/command.ts';
import { brokenPromises, interfaceOf, RELEASES } from '../support/releases.ts';

test('the live view still answers the requests of every earlier release, with the same keys', async () => {
  const routes = await describeRoutes(projectPath('dist/stplab.js'));
  for (const release of RELEASES) expect(brokenPromises(interfaceOf(release).routes, routes), release).toEqual([]);
});
