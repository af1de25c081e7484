import { DEFAULT_SPEED_BITS_PER_S, formatSpeed, negotiatedSpeed, speedOfLabel } from '@stplab/bridge-keys';
import type { PhysicalPort } from './physical-ports.ts';

/** Returns a port's `speed` key. The key is left out if the lab would infer the same speed from the port's label. */
export function speedKey(near: PhysicalPort, far: PhysicalPort): string | undefined {
  const speed = portSpeed(near, far);
  return speed === undefined || speed === speedOfLabel(near.end.label ?? '') ? undefined : formatSpeed(speed);
}

/** Returns the speed at which the lab will run the link between two ports. */
export function linkSpeed(near: PhysicalPort, far: PhysicalPort): number {
  return near.end.linkSpeedBitsPerS ?? negotiatedSpeed([portSpeed(near, far), portSpeed(far, near)]);
}

/**
 * Returns a port's speed. A port that can run at any speed takes the far end's speed, if its label would otherwise make
 * the lab infer a speed, as `Ethernet1` does.
 */
function portSpeed(near: PhysicalPort, far: PhysicalPort): number | undefined {
  return knownSpeed(near) ?? (speedOfLabel(near.end.label ?? '') && (knownSpeed(far) ?? DEFAULT_SPEED_BITS_PER_S));
}

function knownSpeed({ end: { label = '' }, port, configuration }: PhysicalPort): number | undefined {
  if (!configuration) return speedOfLabel(label);
  const { dialect } = configuration;
  return port?.speedBitsPerS ?? configuration.impliedSpeedBitsPerS?.(label) ?? dialect.ports.speedBitsPerS(label);
}
