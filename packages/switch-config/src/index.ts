export { AssumedSwitch } from './assumed-switch.ts';
export { type ConfiguredSwitch, writeChange, type WrittenChange } from './changes/write-change.ts';
export {
  type Configuration,
  type DialectName,
  DIALECTS,
  findPort,
  keyOfPort,
  readConfiguration,
} from './configuration.ts';
export type { Dialect } from './dialect.ts';
export { ConfigurationError } from './findings.ts';
export * from './id-set.ts';
export { interfaceKey } from './interface-name.ts';
export { type SwitchDetails, switchKeys } from './network/network.ts';
export type { CableEnd } from './network/physical-ports.ts';
export type { RoutedInterface, Routing, SwitchPort } from './reading.ts';
