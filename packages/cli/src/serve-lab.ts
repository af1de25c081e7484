import { type ControllerOptions, runController } from '@stplab/controller';
import { serveView } from '@stplab/ui';
import { interruptible } from './interrupt.ts';

/**
 * Runs a lab's controller (the server that keeps a lab up and answers commands) in this process, until a client or a
 * signal stops the lab.
 */
export function serveLab(options: Omit<ControllerOptions, 'signal'>): Promise<void> {
  return interruptible((signal) => runController({ ...options, signal, startView: serveView }));
}
