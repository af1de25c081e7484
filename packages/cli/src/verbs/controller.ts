import type { Command } from '@commander-js/extra-typings';
import { serveInBackground } from '@stplab/controller';
import { serveLab } from '../serve-lab.ts';

export function addController(program: Command): void {
  program
    .command('controller', { hidden: true })
    .description('run the controller of a lab that stays up; "up" starts this command')
    .requiredOption('--lab-id <id>')
    .action(({ labId }) => serveInBackground(labId, serveLab));
}
