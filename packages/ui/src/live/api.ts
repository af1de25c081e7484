import type { LabView, ViewCursor } from '@stplab/measure/model';
import type { PortInspection } from '@stplab/protocol/model';

/** The live view's HTTP API. Each route is a POST of JSON to `/api/NAME`. An error comes back as plain text. */
export interface ApiRoutes {
  view: {
    args: ViewCursor | null;
    /** `takesFaults` is false while a scenario is being measured. `hasEnded` is true once the lab has ended. */
    reply: LabView & { takesFaults: boolean; hasEnded: boolean };
  };
  inspect: { args: { bridge: string; tree: number; port: number }; reply: PortInspection | null };
  /** Applies one step, written as in a lab file. */
  apply: { args: Record<string, unknown>; reply: null };
}

/** How long the page waits between two requests for the lab's state. */
export const POLL_MS = 250;

/** The name of the `<meta>` element in which the server gives a page its key for the API. */
export const KEY_META_NAME = 'stplab-key';
