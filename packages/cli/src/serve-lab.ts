import { type ControllerOptions, runController } from '@stplab/controller';
import { serveView } from '@stplab/ui';
import { interruptible } from './interrupt.ts';

/** Makes this process a lab's controller, until the lab is stopped by a client or by a signal. */
export function serveLab(options: Omit<ControllerOptions, 'signal'>): Promise<void> {
  return interruptible((signal) => runController({ ...options, signal, startView: serveView }));
}
