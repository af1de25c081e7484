export { EnvironmentError, messageOf, UsageError } from './errors.ts';
