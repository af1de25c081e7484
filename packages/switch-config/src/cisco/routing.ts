import { parsePorts } from '@stplab/bridge-keys';
import { MAX_ID } from '../id-set.ts';
import { interfaceKey } from '../interface-name.ts';
import type { RoutedInterface, Routing } from '../reading.ts';
import { opensUnrelatedBlock } from './lines.ts';

const MAX_INTERFACES = 20_000;

const INTERFACE = /^((?:no|default) )?int(?:e|er|erf|erfa|erfac|erface)? (?:ra(?:n|ng|nge)? )?(.+)$/;
const ADDRESS = /^(ip(v4)? add[a-z]* \d|ipv6 add[a-z]* [\da-f]*:)/;
const NO_ADDRESS = /^no ip(v4)? add[a-z]*(?: (?!.*secondary)\d.*)?$/;
const VIRTUAL_ADDRESS =
  /^((stand[a-z]*|vrrp|glbp)( \d+)? ip(v4|v6)?( |$)|ip(v6)? (virtual-router add|address virtual)|fabric forwarding mode anycast-gateway)/;
/** Matches the line that opens the block of a redundancy group, as used by NX-OS and by IOS for VRRP version 3. */
const GROUP = /^(hsrp|vrrp|vrrpv3) \d+( (address-family )?ipv[46])?$/;
const GROUP_ADDRESS = /^(ip|address)( [\da-f]*[\d:][\d.:a-f/]*( [a-z]+)?)?$/;
const ENCAPSULATION = /^enc[a-z]* (?:dot[a-z\d]*|isl)(?: vlan)? (\d{1,4})( n[a-z]*)?/;
const ROUTING_ON = /^(ip routing$|router (ospf|ospfv3|eigrp|rip|bgp|isis)\b)/;

/**
 * Collects the layer 3 settings of a configuration, line by line. It is separate from the grammar, because the grammar
 * also defines the commands that a running bridge's console accepts.
 */
export class RoutingReader {
  private readonly routing: Omit<Routing, 'interfaces'> = {};
  private readonly interfaces = new Map<string, RoutedInterface>();
  private block: { selectedInterfaces: RoutedInterface[]; indent: number | null; isIndented: boolean } | null = null;
  /** The current redundancy group's block, which is nested in the block of its interface. */
  private group: { indent: number | null; isIndented: boolean } | null = null;

  /** Reads one command, whose words must be separated by single spaces. */
  read(command: string, indent: number | null): void {
    const text = command.toLowerCase();
    if (this.group && isOutside(this.group, indent)) this.group = null;
    if (this.block && isOutside(this.block, indent)) this.block = this.group = null;
    const [, negation, names] = INTERFACE.exec(text) ?? [];
    if (names !== undefined) return this.select(names, negation !== undefined, indent);
    if (ROUTING_ON.test(text)) this.routing.enabled = true;
    else if (text === 'no ip routing') this.routing.enabled = false;
    else if (/^ip default-g[a-z]* \d/.test(text)) this.routing.hasDefaultGateway = true;
    if (this.block) this.readInBlock(this.block.selectedInterfaces, text, indent);
  }

  finish(): Routing {
    const interfaces = [...this.interfaces.values()].filter((one) => one.hasAddress || one.hasVirtualAddress);
    const isShutDown = (port: string | undefined): boolean => this.interfaces.get(port ?? '')?.shutdown ?? false;
    // A subinterface is down whenever its parent port is down.
    for (const one of interfaces) one.shutdown ||= isShutDown(one.port);
    return { ...this.routing, interfaces };
  }

  private select(names: string, isRemoved: boolean, indent: number | null): void {
    const selectedInterfaces: RoutedInterface[] = [];
    for (const [key, emptyInterface] of interfacesNamed(names)) {
      if (isRemoved) this.interfaces.delete(key);
      else if (!this.interfaces.has(key) && this.interfaces.size < MAX_INTERFACES)
        this.interfaces.set(key, emptyInterface);
      const knownInterface = this.interfaces.get(key);
      if (knownInterface) selectedInterfaces.push(knownInterface);
    }
    this.block = { selectedInterfaces, indent, isIndented: false };
    this.group = null;
  }

  private readInBlock(selectedInterfaces: RoutedInterface[], text: string, indent: number | null): void {
    const settings = this.group && GROUP_ADDRESS.test(text) ? { hasVirtualAddress: true } : settingsOf(text);
    // On an ASA firewall, `vlan` sets the tag of a subinterface. On other devices, it opens the block of a VLAN.
    const tag =
      selectedInterfaces[0]?.isSubinterface && selectedInterfaces[0].vlan === undefined
        ? /^vlan (\d{1,4})$/.exec(text)
        : null;
    if (tag) for (const one of selectedInterfaces) one.vlan = vlanId(tag[1]);
    else if (GROUP.test(text)) this.group = { indent, isIndented: false };
    else if (text === 'exit' && this.group) this.group = null;
    else if (/^(exit$|end$|vlan \d)/.test(text) || opensUnrelatedBlock(text)) this.block = this.group = null;
    else if (settings && !(this.group?.isIndented && 'shutdown' in settings)) {
      for (const one of selectedInterfaces) Object.assign(one, settings);
    }
  }
}

/**
 * Returns whether a line's indent puts it outside a block. A block whose lines are not indented ends only with a
 * command.
 */
function isOutside(block: { indent: number | null; isIndented: boolean }, indent: number | null): boolean {
  if (indent === null || block.indent === null) return false;
  if (indent > block.indent) block.isIndented = true;
  return block.isIndented && indent <= block.indent;
}

function settingsOf(text: string): Partial<RoutedInterface> | undefined {
  if (VIRTUAL_ADDRESS.test(text)) return { hasVirtualAddress: true };
  if (ADDRESS.test(text)) return { hasAddress: true };
  if (NO_ADDRESS.test(text)) return { hasAddress: false };
  if (/^(no )?shu(t|td|tdo|tdow|tdown)?$|^no sh$/.test(text)) return { shutdown: !text.startsWith('no') };
  if (/^(ip )?vrf ((forwarding|member) )?\S*(mgmt|management)/.test(text)) return { inManagementVrf: true };
  const [, tag, native] = ENCAPSULATION.exec(text) ?? [];
  return tag === undefined ? undefined : { vlan: vlanId(tag), native: native !== undefined };
}

function vlanId(digits: string | undefined): number | undefined {
  const id = Number(digits);
  return id >= 1 && id <= MAX_ID ? id : undefined;
}

/** Returns the interfaces that an `interface` line names, each with a key that is the same for all its spellings. */
function interfacesNamed(text: string): [key: string, blank: RoutedInterface][] {
  const names = text.replace(/ (point-to-point|multipoint)$/, '').replace(/[ "']/g, '');
  const [, parent, suffix] = /^([^.]+)\.(\d+)$/.exec(names) ?? [];
  if (parent !== undefined)
    return [[`${interfaceKey(parent)}.${suffix}`, { port: interfaceKey(parent), isSubinterface: true }]];
  return (parsePorts(names) ?? []).map((name) => {
    const vlan = vlanId(/^v(?:l|la|lan)(\d+)$/.exec(name)?.[1]);
    const port = interfaceKey(name);
    return vlan ? [`vlan${vlan}`, { vlan, isSubinterface: false }] : [port, { port, isSubinterface: false }];
  });
}
