import { unknownTypeWord } from '@stplab/bridge-keys';
import { cleanLine } from '@stplab/switch-config/cisco';

const MAX_LINE_LENGTH = 300;

export interface Neighbour {
  /** The name of the switch that listed this neighbour, if a prompt shows it. */
  seenBy: string | undefined;
  localPort: string;
  deviceId: string;
  port: string | undefined;
  isSwitch: boolean;
}

const IOS_HEADER = /^Device[ -]ID\s+Local Intrfce/i;
const IOS_ROW = /^(?:(\S+)\s+)??([a-z-]+ ?\d[\d/]*)\s+\d+\s+(.*)$/i;
const CATOS_HEADER = /^Port\s+Device-ID\s+Port-ID/i;
const CATOS_ROW = /^(\d+\/\d+)[*#]?\s+(\S+)\s+(\S+)\s*(.*)$/;

/** Matches the port at the end of a row. A long platform name runs into the port, as in `WS-C2960-Gig 0/1`. */
const PORT_AT_END = /(?:Eth|Fas|Gig|Ten|Two|Twe|Fiv|For|Hun)[a-z]* ?\d[\d/]*$/i;
const SWITCH_PLATFORM = /WS-C|\bC9\d|\bC[123]\d50|Cat|\bN\dK/i;

/**
 * Routers also advertise the Switch capability, so a device that routes counts as a switch only if its platform name is
 * that of a switch.
 */
function countsAsSwitch(canSwitch: boolean, canRoute: boolean, platform: string): boolean {
  return canSwitch && (!canRoute || SWITCH_PLATFORM.test(platform));
}

/** Without this check, a line such as `snmp-server user7 10 …` below the table would pass for one of its rows. */
function isPortName(name: string): boolean {
  return name.includes('/') || unknownTypeWord(name) === undefined || /^mgmt ?\d$/i.test(name);
}

/**
 * Returns the neighbours in the output of `show cdp neighbors`, with or without `detail`. Returns null if the text has
 * no such output.
 */
export function readCdp(text: string): Neighbour[] | null {
  const neighbours: Neighbour[] = [];
  let outputFormat: 'ios' | 'catos' | 'detail' | undefined;
  let hasCdpOutput = false;
  let seenBy: string | undefined;
  let deviceId = '';
  let platform = '';
  for (const raw of text.split(/\r\n?|\n/)) {
    const { text: line, promptName } = cleanLine(raw.slice(0, MAX_LINE_LENGTH), 0);
    const detailDeviceId = /^Device ID: ?(\S+)/i.exec(line)?.[1];
    if (promptName !== undefined) [seenBy, outputFormat] = [promptName, undefined];
    else if (IOS_HEADER.test(line)) outputFormat = 'ios';
    else if (CATOS_HEADER.test(line)) outputFormat = 'catos';
    else if (detailDeviceId) [outputFormat, deviceId, platform] = ['detail', detailDeviceId, ''];
    else if (outputFormat === 'detail') {
      if (/^Platform:/i.test(line)) platform = line;
      const [, localPort, port] = /^Interface: ([^,]+),\s+Port ID \(outgoing port\): (.+)$/i.exec(line) ?? [];
      const isSwitch = countsAsSwitch(/\bSwitch\b/i.test(platform), /\bRouter\b/i.test(platform), platform);
      if (localPort) neighbours.push({ seenBy, localPort, deviceId, port, isSwitch });
    } else if (outputFormat === 'catos') {
      const [, localPort, id = '', port, rest = ''] = CATOS_ROW.exec(line) ?? [];
      if (localPort) neighbours.push({ seenBy, localPort, deviceId: id, port, isSwitch: SWITCH_PLATFORM.test(rest) });
    } else if (outputFormat === 'ios') {
      const [, id = deviceId, localPort, rest = ''] = IOS_ROW.exec(line) ?? [];
      // IOS prints a long device id on a line of its own, above the rest of its row.
      if (/^\S+$/.test(line)) deviceId = line;
      if (!localPort || !id || !isPortName(localPort)) continue;
      const capabilities = /^(?:[a-z] +)*/i.exec(rest)?.[0].toUpperCase() ?? '';
      const isSwitch = countsAsSwitch(capabilities.includes('S'), capabilities.includes('R'), rest);
      neighbours.push({
        seenBy,
        localPort,
        deviceId: id,
        port: PORT_AT_END.exec(rest)?.[0] ?? rest.split(/\s+/).at(-1),
        isSwitch,
      });
    }
    hasCdpOutput ||= outputFormat !== undefined;
  }
  return hasCdpOutput ? neighbours : null;
}

/**
 * Returns the hostnames that a device id may stand for, the most likely first. IOS adds a domain to the hostname, and
 * NX-OS and CatOS add a serial number.
 */
export function possibleHostnames(deviceId: string): string[] {
  const [, beforeParentheses = deviceId, inParentheses] = /^([^(]+)\((.+)\)$/.exec(deviceId) ?? [];
  const ids =
    inParentheses === undefined
      ? [beforeParentheses]
      : /^[A-Z]{0,3}\d{6,}/.test(beforeParentheses)
        ? [inParentheses, beforeParentheses]
        : [beforeParentheses, inParentheses];
  return ids.flatMap((id) => [id.split('.')[0] || id, id]);
}
