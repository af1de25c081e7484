import { channelLabel } from '@stplab/bridge-keys';
import { type Configuration, emptyPort, portKey, type PortModel } from '@stplab/switch-config';
import { bundle } from './negotiation.ts';

/** One end of a cable, with what the lab file says of it apart from any configuration. */
export interface CableEnd {
  node: string;
  label?: string;
  isHost: boolean;
  trunk?: boolean;
  channel?: number;
}

/** One end of a cable, with its configuration if it has one. */
export interface Jack {
  end: CableEnd;
  configuration?: Configuration;
  /** As configured. */
  member?: PortModel;
  /** What the protocol sees: the channel if one forms, else the member. */
  port?: PortModel;
  /** The channel that has formed. */
  channel?: number;
}

export function jacksOf(cables: [CableEnd, CableEnd][], switches: Map<string, Configuration>): [Jack, Jack][] {
  const partners = new Map<string, string>();
  return cables.map(([first, second]) => {
    const [a, b] = [jackOf(first, switches), jackOf(second, switches)];
    const problem = obstacle(a, b, partners) ?? obstacle(b, a, partners);
    for (const [near, far] of [[a, b] as const, [b, a] as const]) {
      const { member, configuration } = near;
      if (member?.channel === undefined || !configuration) continue;
      const logical = configuration.model.ports.get(portKey(channelLabel(member.channel)));
      near.port = { ...member, ...switchportSettings(logical) };
      if (problem === undefined) {
        partners.set(groupOf(near), groupOf(far));
        near.channel = member.channel;
        near.port = channelPort(near.port, logical, configuration);
      } else if (member.channelMode !== 'auto' || configuration.model.platform !== 'catos') {
        configuration.findings.add(
          member.line,
          `${member.name} runs alone, outside channel ${member.channel}: ${problem}`,
        );
      }
    }
    return [a, b];
  });
}

function jackOf(end: CableEnd, switches: Map<string, Configuration>): Jack {
  const configuration = switches.get(end.node);
  if (!configuration) return { end };
  const member = configuration.model.ports.get(portKey(end.label ?? '')) ?? emptyPort(end.label ?? '');
  return { end, configuration, member, port: member };
}

function groupOf({ end, member }: Jack): string {
  return `${end.node}:${end.channel ?? member?.channel ?? ''}`;
}

function obstacle(near: Jack, far: Jack, partners: Map<string, string>): string | undefined {
  if (near.member?.channel === undefined) return undefined;
  const partner = partners.get(groupOf(near));
  if (partner !== undefined && (partner !== groupOf(far) || far.end.isHost)) return 'its other members end elsewhere';
  if (far.end.isHost) return near.member.channelMode === 'auto' ? 'no host asks for a channel' : undefined;
  if (far.end.channel !== undefined) return undefined;
  if (far.member?.channel === undefined) return `its far end, on ${far.end.node}, is in no channel`;
  if (groupOf(near) === groupOf(far)) return 'it is cabled to another member';
  const [nearMode = 'on', farMode = 'on'] = [near.member.channelMode, far.member.channelMode];
  return bundle(nearMode, farMode) ? undefined : `the modes ${nearMode} and ${farMode} form no channel`;
}

/** IOS copies these from a channel to its members. */
function switchportSettings(logical: PortModel | undefined): Partial<PortModel> {
  if (!logical) return {};
  const { mode, noNegotiate, accessVlan, nativeVlan, allowed, routed } = logical;
  const listed = allowed === emptyPort('').allowed ? undefined : allowed;
  const settings = { mode, noNegotiate, accessVlan, nativeVlan, allowed: listed, routed };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

/** CatOS has no interface for a channel, and gives it its members' settings. IOS passes their spanning tree's over. */
function channelPort(member: PortModel, logical: PortModel | undefined, { model, findings }: Configuration): PortModel {
  if (model.platform === 'catos') return { ...member, cost: undefined, shutdown: undefined };
  const port = { ...(logical ?? emptyPort(member.name, member.line)), ...switchportSettings(member) };
  const settings = ['cost', 'priority', 'portfast', 'linkType', 'bpduGuard', 'bpduFilter', 'guard'] as const;
  const perTree = [member.byVlan, member.byInstance].some(({ cost, priority }) => cost.length + priority.length > 0);
  if (perTree || settings.some((key) => member[key] !== undefined && member[key] !== port[key])) {
    findings.add(member.line, `${member.name} is in a channel, so its own spanning-tree settings have no effect`);
  }
  return port;
}
