import { Chart } from '@stplab/chart';
import { alternatePort } from './alternate-port.ts';
import { designatedPort } from './designated-port.ts';
import { disabledPort } from './disabled-port.ts';
import { masterPort } from './master-port.ts';
import { rootPort } from './root-port.ts';

export const portRoleTransitions = Chart.join('port-role-transitions', 'Port Role Transitions', [
  disabledPort,
  masterPort,
  rootPort,
  designatedPort,
  alternatePort,
]);
