import { isPerVlan, type PortRole } from '@stplab/node/model';
import { cached, type Conditions } from '@stplab/topology';
import { doubtAt } from './doubts.ts';
import { elect, roleOf } from './election.ts';
import { instancesOf } from './instances.ts';
import { type Cabling, findLans } from './lans.ts';
import type { Doubt, ExpectedTree, ExpectedTrees, Prediction, Seat, Voter } from './model.ts';
import { type CommonTree, isStandard, PvstSegments } from './pvst.ts';
import { joinByIeee, votersOf } from './voters.ts';

const MOST_ROUNDS = 4;

/** The trees as if nothing were in doubt, and what is. */
export interface Solution extends CommonTree {
  doubts: Doubt[];
}

/** The trees in which the running bridges must come to rest, from the graph alone. */
export function predict(conditions: Conditions): Prediction {
  const { trees, doubts } = solve(conditions);
  return doubts[0]
    ? { kind: 'unpredictable', reason: doubts[0].reason, doubt: doubts[0].kind }
    : { kind: 'trees', bridges: trees };
}

/**
 * All trees are elected together, since an access port can join any VLAN's tree to any other. PVST+ BPDUs follow
 * the standard bridges' tree, so a lab with both kinds is elected again until that tree stays the same.
 */
export const solve = cached((conditions: Conditions): Solution => {
  const cabling = findLans(conditions);
  const bridges = [...cabling.jacks.keys()];
  const hasPvst = bridges.some(({ config }) => isPerVlan(config.protocol));
  const standard = bridges.filter(isStandard);
  const commonOf = ({ trees }: Solution): string => JSON.stringify(standard.map(({ name }) => trees.get(name)));

  let solution = electAll(conditions, cabling, hasPvst, null);
  if (!hasPvst || standard.length === 0) return solution;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = solution;
    solution = electAll(conditions, cabling, hasPvst, before);
    if (commonOf(solution) === commonOf(before)) return solution;
  }
  solution.doubts.push({
    kind: 'vlans',
    reason: 'the common tree and a VLAN tree that it carries depend on each other',
  });
  return solution;
});

function electAll(conditions: Conditions, cabling: Cabling, hasPvst: boolean, common: CommonTree | null): Solution {
  const voters = [...cabling.jacks].flatMap(([bridge, jacks]) => votersOf(bridge, jacks));
  const ieeeDoubts = joinByIeee(voters, cabling);
  const pvst = hasPvst ? new PvstSegments(voters, cabling, common) : null;
  elect([...voters, ...(pvst?.simulated ?? [])]);
  const instances = instancesOf(voters);
  elect(instances.voters);

  const doubts = [...(voters.length > 0 ? cabling.doubts : []), ...ieeeDoubts, ...(pvst?.doubts() ?? [])];
  const trees: ExpectedTrees = new Map([...cabling.jacks.keys()].map(({ name }) => [name, {}]));
  for (const voter of [...voters, ...instances.voters]) {
    const own = trees.get(voter.bridge.name) ?? {};
    own[voter.tree] = expectedTree(voter, instances.boundaryRoles);
    for (const seat of voter.seats) {
      const doubt = doubtAt(seat, conditions, common !== null);
      if (doubt) doubts.push(doubt);
    }
  }
  return { voters, trees, doubts };
}

function expectedTree({ route, region, seats }: Voter, boundaryRoles: Map<Seat, PortRole>): ExpectedTree {
  const ports: ExpectedTree['ports'] = {};
  for (const seat of seats) {
    const role = boundaryRoles.get(seat) ?? roleOf(seat);
    ports[seat.jack.port.number] = { role, forwarding: role === 'root' || role === 'designated' || role === 'master' };
  }
  const tree = {
    rootId: route.root.id,
    rootPathCost: route.cost,
    rootPort: route.via?.jack.port.number ?? null,
    ports,
  };
  return region === null
    ? tree
    : { ...tree, regionalRootId: route.regionalRoot.id, internalRootPathCost: route.internalCost };
}
