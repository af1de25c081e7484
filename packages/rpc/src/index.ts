export { RpcClient } from './client.ts';
export { MAX_MESSAGE_BYTES } from './codec.ts';
export { type Caller, RpcServer } from './server.ts';
