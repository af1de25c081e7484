import { chartOver } from '@stplab/chart';
import { updtRolesTree } from '../roles.ts';
import type { Tree } from '../state.ts';

export const portRoleSelection = chartOver<Tree>()(
  {
    guards: { reselect: (tree) => tree.reselect },
    actions: {
      updtRolesDisabledTree: (tree) => {
        for (const treePort of tree.ports) treePort.selectedRole = 'disabled';
      },
      clearReselectTree: (tree) => {
        tree.reselect = false;
      },
      updtRolesTree,
    },
  },
  {
    id: 'port-role-selection',
    title: 'Port Role Selection',
    initial: 'INIT_TREE',
    states: {
      INIT_TREE: { entry: 'updtRolesDisabledTree', always: 'ROLE_SELECTION' },
      ROLE_SELECTION: {
        entry: ['clearReselectTree', 'updtRolesTree'],
        always: { guard: 'reselect', target: 'ROLE_SELECTION', reenter: true },
      },
    },
  },
);
