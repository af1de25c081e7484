import { parse } from 'node:path';
import type { BridgeKeys, PortKeys } from '@stplab/topology';
import { type Data, firstOf } from '../data.ts';
import { Draft, type End, type Importer } from '../draft.ts';
import { impairments } from '../impairments.ts';
import { type Attachment, linksOf, type NetlabLink, nodesOf, vlanIds, withoutDottedKeys } from './topology.ts';

const PROTOCOLS = new Map<string, BridgeKeys['protocol']>([
  ['stp', 'stp'],
  ['rstp', 'rstp'],
  ['mstp', 'mstp'],
  ['pvrst', 'rapid-pvst'],
]);

const EDGE_BY_PORT_TYPE = new Map<string, PortKeys['edge']>([
  ['edge', true],
  ['normal', false],
  ['network', false],
  ['auto', 'auto'],
]);

/** netlab gives the four bits that go on the wire. */
const PORT_PRIORITY_SCALE = 16;

export const netlab: Importer<Data> = {
  tool: 'netlab',
  recognises: (file) => withoutDottedKeys(file).get('nodes').present || withoutDottedKeys(file).get('groups').present,
  read: (file) => new NetlabReader(withoutDottedKeys(file)).read(),
};

class NetlabReader {
  private readonly draft: Draft;
  private readonly nodes: Map<string, Data[]>;
  private readonly vlans: Map<string, number>;
  private readonly ports = new Map<string, Record<string, PortKeys>>();
  private readonly interfaceCounts = new Map<string, number>();
  private readonly channels = new Map<Data, number>();

  constructor(private readonly file: Data) {
    this.draft = new Draft(file.get('name').text || parse(file.file).name);
    this.nodes = nodesOf(file);
    this.vlans = vlanIds(file, this.nodes);
  }

  read(): Draft {
    const { draft } = this;
    for (const name of this.nodes.keys()) {
      if (this.hasModule(name, 'vlan')) this.ports.set(name, {});
      const ports = this.ports.get(name);
      draft.devices.set(name, ports ? { kind: 'bridge', keys: { ...this.bridgeKeys(name), ports } } : { kind: 'host' });
    }
    linksOf(this.file, this.nodes).forEach((link, index) => this.addLink(link, index));
    draft.assumed.add('ports are named as on Arista EOS: Ethernet1, Ethernet2 and so on');
    if (this.file.get('validate').present) draft.leftOut.add('the checks under "validate"');
    if (this.file.get('components').present) draft.leftOut.add('"components"');
    return draft;
  }

  private layers(node: string): Data[] {
    return this.nodes.get(node) ?? [];
  }

  /** Hosts take no modules from the topology. */
  private hasModule(node: string, module: string): boolean {
    const layers = this.layers(node);
    const device = firstOf([...layers, this.file.get('defaults')], 'device').word;
    const role = firstOf(layers, 'role').word ?? (device === 'linux' ? 'host' : 'router');
    if (role === 'bridge' && module === 'vlan') return true;
    const sources = role === 'host' ? layers : [...layers, this.file, this.file.get('defaults')];
    return firstOf(sources, 'module')
      .items()
      .some(({ word }) => word === module);
  }

  private bridgeKeys(node: string): BridgeKeys {
    const { draft, file } = this;
    const layers = [...this.layers(node), file, file.get('defaults')];
    const named = firstOf(layers, 'stp', 'protocol');
    const protocol = PROTOCOLS.get(named.word ?? 'stp') ?? named.refuse('must be stp, rstp, mstp or pvrst');
    if (!this.hasModule(node, 'stp'))
      draft.assumed.add(`${node} has no stp module, but runs ${protocol} like most switches`);
    if (!named.present) {
      draft.assumed.add("the protocol is classic STP, netlab's default, though some devices run RSTP for it");
      const assumed = "no protocol, so classic STP is assumed, though some devices run RSTP for netlab's default";
      draft.guesses.add(node, [`names ${assumed}`, `name ${assumed}`]);
    }
    const stop = (where: string): void => {
      draft.mayLoop = true;
      draft.assumed.add(
        `${node} drops the BPDUs of ${where}, where it runs no spanning tree, as netlab's own tests expect`,
      );
    };
    if (firstOf(layers, 'stp', 'enable').flag === false) {
      stop('every VLAN');
      return { protocol: 'none', bpdus: 'drop' };
    }

    const keys: BridgeKeys = { protocol, priority: firstOf(layers, 'stp', 'priority').number(0, 65_535) };
    for (const [name, id] of this.vlans) {
      const priority = firstOf(layers, 'vlans', name, 'stp', 'priority').number(0, 65_535);
      const stp = firstOf(layers, 'vlans', name, 'stp', 'enable').flag === false ? false : undefined;
      if (priority === undefined && stp === undefined) continue;
      if (protocol !== 'rapid-pvst') {
        draft.leftOut.add(`the stp settings of VLAN ${name}, which need pvrst`);
        continue;
      }
      keys.vlans = { ...keys.vlans, [id]: { priority, stp } };
      if (stp === undefined) continue;
      keys.bpdus = 'drop';
      stop(`VLAN ${id}`);
    }
    return keys;
  }

  private addLink(link: NetlabLink, index: number): void {
    const { draft } = this;
    const { attachments } = link;
    const ends = attachments.map((attachment) => this.attach(attachment, link));
    const text = attachments.map(({ node }) => node).join('-');
    const live = ends.filter((end) => end !== null);
    const [a, b] = live;
    if (live.length < ends.length) draft.leftOut.add(`the routed interfaces of the link ${text}`);
    else if (!b) draft.leftOut.add(`the link ${text}, which has one end`);
    if (!a || !b) return;

    const layers = attachments.flatMap((attachment) => attachment.layers);
    const bandwidth = firstOf(layers, 'bandwidth').number(1000, 1e13);
    const keys = {
      speed: bandwidth === undefined ? undefined : `${bandwidth / 1e6}M`,
      ...impairments(firstOf(layers, 'tc')),
    };
    if (live.length === 2) return void draft.cables.push({ ends: [a, b], keys });
    const hub = `lan-${index + 1}`;
    draft.devices.set(hub, { kind: 'hub' });
    draft.assumed.add(`the link ${text} is the hub ${hub}`);
    for (const end of live) draft.cables.push({ ends: [end, { node: hub }], keys });
  }

  /** Null for an interface of a switch that bridges nothing. */
  private attach(attachment: Attachment, link: NetlabLink): End | null {
    const { node, layers } = attachment;
    const count = (this.interfaceCounts.get(node) ?? 0) + 1;
    this.interfaceCounts.set(node, count);
    const ports = this.ports.get(node);
    if (!ports) return { node };
    const keys = this.portKeys(attachment, link);
    if (!keys) return null;
    const label = `Ethernet${layers[0]?.get('ifindex').number(0, 4095) ?? count}`;
    if (link.lag && !this.channels.has(link.lag)) this.channels.set(link.lag, this.channels.size + 1);
    const bundles = link.lag && link.attachments.every((other) => this.ports.has(other.node));
    ports[label] = { ...keys, channel: link.lag && bundles ? this.channels.get(link.lag) : undefined };
    return { node, label };
  }

  private portKeys({ node, layers }: Attachment, link: NetlabLink): PortKeys | null {
    const { file } = this;
    const inherited = [...this.layers(node), file];
    const idOf = (name: string): number =>
      this.vlans.get(name) ?? (layers[0] ?? file).refuse(`names the VLAN "${name}", which is not defined`);
    const isBridged = (name: string): boolean => {
      const own = inherited.map((place) => place.get('vlans', name).get('mode'));
      return (
        [firstOf(layers, 'vlan', 'mode'), ...own, firstOf(inherited, 'vlan', 'mode')].find(({ word }) => word)?.word !==
        'route'
      );
    };
    const access = firstOf(layers, 'vlan', 'access').text ?? link.vlan;
    const native = firstOf(layers, 'vlan', 'native').text;
    const trunk = firstOf(layers, 'vlan', 'trunk')
      .entries()
      .map(([name]) => name)
      .filter(isBridged);
    if (trunk.length === 0 && (access === undefined || !isBridged(access))) return null;

    const isStub = link.attachments.every((other) => other.node === node || !this.ports.has(other.node));
    const portType = [
      firstOf(layers, 'stp', 'port_type'),
      firstOf(isStub ? inherited : [], 'stp', 'stub_port_type'),
      firstOf(inherited, 'vlans', access ?? '', 'stp', 'port_type'),
      firstOf(inherited, 'stp', 'port_type'),
    ].find(({ word }) => word !== undefined && word !== 'none');
    if (portType?.word === 'network') this.draft.leftOut.add('Bridge Assurance on ports of the type "network"');
    const priority = firstOf(layers, 'stp', 'port_priority').number(0, 15);
    const isOff = firstOf(layers, 'stp', 'enable').flag === false;
    this.draft.mayLoop ||= isOff;
    return {
      ...(trunk.length > 0
        ? {
            trunk: trunk.map(idOf).sort((a, b) => a - b),
            'native-vlan': native === undefined ? undefined : idOf(native),
          }
        : { vlan: idOf(access ?? '') }),
      priority: priority === undefined ? undefined : priority * PORT_PRIORITY_SCALE,
      edge:
        portType &&
        (EDGE_BY_PORT_TYPE.get(portType.word ?? '') ?? portType.refuse('must be normal, edge, network or auto')),
      'bpdu-filter': isOff || undefined,
    };
  }
}
