type Transport = 'udp' | 'ws';
/** What one direction of a link does to frames. Probabilities run from 0 to 1; a missing key means none. */
interface Impairments {
    delayMs?: number;
    /** Each delay is uniform in `delayMs` ± `jitterMs`, and never below zero. Jitter alone keeps frames in order. */
    jitterMs?: number;
    loss?: number;
    /** The mean number of frames in a run of losses. Without it, losses are independent. */
    lossBurst?: number;
    duplicate?: number;
    reorder?: number;
    corrupt?: number;
    rateBitsPerS?: number;
}
interface SocketAddress {
    host: string;
    port: number;
}
/** A cable to something outside the lab: VXLAN, or with a null `vni` one bare frame per datagram. */
interface ExternalCable {
    listen: SocketAddress;
    remote: SocketAddress;
    vni: number | null;
}

/** A 48-bit address, which a number holds exactly. */
type Mac = number;
/** An IPv4 address as an unsigned 32-bit number. */
type Ipv4 = number;

declare const PROTOCOLS: readonly ["none", "stp", "rstp", "mstp", "pvst", "rapid-pvst"];
type Protocol = (typeof PROTOCOLS)[number];
/** 0 for a single tree or the CIST, else the MST instance or the VLAN. */
type TreeId = number;
interface BridgeTimes {
    helloS: number;
    maxAgeS: number;
    forwardDelayS: number;
}
/** Priority and times apply under the per-VLAN protocols only. The priority has no system id extension in it. */
interface VlanConfig extends BridgeTimes {
    id: number;
    priority: number;
    stp: boolean;
}
interface MstInstanceConfig {
    /** 1 to 4094. */
    id: number;
    vlans: number[];
    priority: number;
}
interface MstConfig {
    region: string;
    revision: number;
    maxHops: number;
    pvstSimulation: boolean;
    /** By ascending id. */
    instances: MstInstanceConfig[];
}
interface PortTreeConfig {
    cost: number;
    priority: number;
}
interface PortConfig extends PortTreeConfig {
    /** 1 to 4095. The port id is `priority << 8 | number`. */
    number: number;
    label: string;
    mac: Mac;
    edge: boolean | 'auto';
    pointToPoint: boolean;
    shutdown: boolean;
    bpduGuard: boolean;
    bpduFilter: boolean;
    rootGuard: boolean;
    loopGuard: boolean;
    /** The VLAN of untagged frames: an access port's VLAN, or a trunk's native VLAN, which the trunk may not allow. */
    untaggedVlan: number;
    /** A trunk's allowed VLANs in ascending order, or null on an access port. */
    trunk: number[] | null;
    /** Cost and priority in those trees of the running protocol where they differ from the port's own. */
    trees: Partial<Record<TreeId, PortTreeConfig>>;
}
/** Every value is the effective one: defaults, costs by speed and UplinkFast's priority and costs are already in. */
interface BridgeConfig extends BridgeTimes {
    protocol: Protocol;
    mac: Mac;
    priority: number;
    ageingS: number;
    txHoldCount: number;
    costMethod: 'short' | 'long';
    uplinkFast: {
        framesPerS: number;
    } | null;
    backboneFast: boolean;
    bpdus: 'flood' | 'drop';
    /** Every VLAN that a port carries or that the configuration names, by ascending id. */
    vlans: VlanConfig[];
    mst: MstConfig;
    /** By ascending number. A port channel is one port. */
    ports: PortConfig[];
}

declare const PORT_ROLES: readonly ["root", "designated", "alternate", "backup", "master", "disabled"];
type PortRole = (typeof PORT_ROLES)[number];
/** The classic protocols use all but `discarding`; the rapid ones use `discarding`, `learning` and `forwarding`. */
declare const PORT_STATES: readonly ["disabled", "blocking", "listening", "discarding", "learning", "forwarding"];
type PortState = (typeof PORT_STATES)[number];
type BlockedBy = 'bpdu-guard' | 'root-guard' | 'loop-guard' | 'pvid-inconsistency' | 'type-inconsistency' | 'pvst-inconsistency';

declare const CAPTURE_MODES: readonly ["bpdu", "all", "none"];
type CaptureMode = (typeof CAPTURE_MODES)[number];

/** What the network was waiting for during one part of an outage. */
type CauseKind = 
/** Stored information had to age out. */
'ageing' | 'listening' | 'learning'
/** A rapid port waited out its timer, for want of an agreement. */
 | 'discarding'
/** A port that hears no BPDU waited to become an edge port. */
 | 'edge-delay'
/** A proposal and its agreement. */
 | 'handshake'
/** A BPDU waited for the hold timer or the transmit hold count. */
 | 'hold-count'
/** BackboneFast asked whether the root could still be reached. */
 | 'root-link-query'
/** Information about a root that was gone went on circling. */
 | 'stale-root'
/** The tree was whole, and an address table still pointed the old way. */
 | 'stale-addresses'
/** News of the change was on its way, or waited for the next hello. */
 | 'propagation'
/** A guard, an inconsistency or UplinkFast's return delay held a port. */
 | 'guard'
/** A link or bridge was down, or no port opened another way. */
 | 'no-path' | 'loop'
/** An impaired link dropped the probes. */
 | 'link-loss'
/** The way was open, and the next probe had yet to be sent. */
 | 'probe'
/** The way leads through an external, beyond which there are no events. */
 | 'outside'
/** No event accounts for it. */
 | 'unexplained';
interface ExplanationPart {
    kind: CauseKind;
    /** Since the step's start. Each part begins where the one before ends. */
    startMs: number;
    durationMs: number;
    /** The port or bridge at which it happened. */
    where: string | null;
    /** Reads on from the duration: `until east:2's stored information aged out`. */
    text: string;
}
/** The chain of waits that set a step's worst outage or, in a lab without probes, its convergence time. */
interface Explanation {
    /** An index into the step's `probes`; null where the convergence time is explained. */
    probe: number | null;
    /** The durations add up to that figure. Empty if it is 0. */
    parts: ExplanationPart[];
    /** The parts in one sentence. */
    summary: string;
}

interface Distribution {
    count: number;
    minMs: number;
    medianMs: number;
    /** From 20 samples on: with fewer, none is expected beyond it. */
    p95Ms?: number;
    /** From 100 samples on. */
    p99Ms?: number;
    maxMs: number;
    /** Holds the true median with at least 95% confidence, whatever the distribution. From 6 samples on. */
    medianIntervalMs?: [low: number, high: number];
}
/** One step of the scenario over all repeats. */
interface StepStatistics {
    action: string;
    target: string;
    runs: number;
    failed: number;
    looped: number;
    /** Runs that give no outage, because a probe that had a path did not come back or because none had a path. */
    unrecovered: number;
    /** Of each run's worst probe. Null without samples. */
    outage: Distribution | null;
    /** Of the runs that converged. */
    convergence: Distribution | null;
}
/** Percentiles are by nearest rank, so each is a value that was measured. */
declare function distributionOf(samplesMs: readonly number[]): Distribution | null;

declare const RESULT_VERSION = 1;
declare const RUNTIMES: readonly ["process", "docker", "sim"];
type RuntimeName = (typeof RUNTIMES)[number];
interface RunResult {
    version: typeof RESULT_VERSION;
    lab: string;
    runtime: RuntimeName;
    seed: number;
    ok: boolean;
    warnings: string[];
    /** Set if the run was stopped by hand; `steps` holds what was measured until then. */
    interrupted?: true;
    /** Why the environment ended the run early. */
    error?: string;
    steps: StepResult[];
    /** With more than one repeat: one entry for each step of the scenario, the boot first. */
    statistics?: StepStatistics[];
}
interface StepResult {
    /** Which repeat, from 0. */
    run: number;
    action: string;
    target: string;
    /** On the clock of the run's events. */
    startMs: number;
    durationMs: number;
    ok: boolean;
    /** Each expectation that did not hold, in words. */
    failures: string[];
    /** Null if the step was cut short before it converged. */
    converged: boolean | null;
    /** Null unless it converged. */
    convergenceMs: number | null;
    /** Why no tree could be predicted, so that convergence meant stillness. */
    unpredictable?: string;
    loops: number;
    /** The first hundred. */
    loopDetails: LoopResult[];
    storm: boolean;
    probes: ProbeResult[];
    explanation: Explanation;
    countToInfinity?: CountToInfinity;
    /** The bridges that are running at the step's end. */
    bridges: Record<string, BridgeResult>;
    /** The others. */
    down: Record<string, 'killed' | 'frozen'>;
    /** On the wall clock only. */
    quality?: Quality;
}
interface LoopResult {
    vlan: number | null;
    ports: string[];
    /** Since the step's start. */
    startMs: number;
    /** Until it ended, or until the step did. */
    durationMs: number;
    ended: boolean;
    inherited: boolean;
}
/** Information about a root came back to a bridge that had passed it on, and was believed. */
interface CountToInfinity {
    tree: number;
    /** The bridge's name, or else its id. */
    root: string;
    /** The first circle that it made. */
    bridges: string[];
    /** Since the step's start. */
    startMs: number;
    /** Until the last bridge gave it up, or until the step ended. */
    durationMs: number;
}
interface ProbeResult {
    from: string;
    to: string;
    intervalMs: number;
    sent: number;
    lost: number;
    duplicates: number;
    outageMs: number;
    /** When the longest outage began, since the step's start. It is negative if the fault caught a probe on its way. */
    outageStartMs: number | null;
    maxGapMs: number;
    reachable: boolean;
    /** Whether the faults leave a path between the hosts; null where that cannot be known. */
    connected: boolean | null;
    roundTripMs: {
        min: number;
        mean: number;
        max: number;
    } | null;
}
interface NodeIdentity {
    pid?: number;
    container?: string;
}
interface BridgeResult extends NodeIdentity {
    trees: Record<string, TreeResult>;
    /** By port label: how IOS would type each port, such as `p2p`, `shared edge` or `p2p peer(stp)`. */
    linkTypes: Record<string, string>;
}
interface TreeResult {
    /** Null for a root outside the lab. */
    root: string | null;
    rootId: string;
    rootPathCost: number;
    rootPort: string | null;
    regionalRoot?: string | null;
    internalRootPathCost?: number;
    topologyChanges: number;
    ports: Record<string, PortResult>;
}
interface PortResult {
    role: PortRole;
    state: PortState;
    blockedBy?: BlockedBy;
}
/** The worst that any node saw during a step. */
interface Quality {
    /** The longest interval of any probe; null without probes. */
    probeResolutionMs: number | null;
    timerLatenessMs: number;
    eventLoopDelayMs: number;
    /** Null where the system does not say. */
    socketDrops: number | null;
    /** How far the nodes' clocks may differ, where they run on several machines. */
    clockUncertaintyMs?: number;
}

type ResultHead = Omit<RunResult, 'steps' | 'statistics'>;
interface CompareResult extends ResultHead {
    kind: 'compare';
    /** In the order asked for. All play the same steps with the same seed. */
    runs: ComparedRun[];
}
interface ComparedRun extends RunResult {
    protocol: string;
    /** Its own run folder, inside the comparison's. Absent if nothing was written. */
    folder?: string;
}
/** `steps` holds a boot, then each fault and its restoring, for each repeat. Their times are on their own labs' clocks. */
interface SweepResult extends RunResult {
    kind: 'sweep';
    /** Worst first. */
    faults: SweptFault[];
}
/** From worst to best. */
declare const FAULT_OUTCOMES: readonly ["loop", "not-converged", "not-recovered", "partitioned", "recovered"];
type FaultOutcome = (typeof FAULT_OUTCOMES)[number];
interface SweptFault {
    action: string;
    target: string;
    /** `partitioned`: some hosts or bridges have no path left. `not-recovered`: a probe has one, and stayed lost. */
    outcome: FaultOutcome;
    /** The longest outage of a probe that came back; null if none did. */
    outageMs: number | null;
    /** Absent if the fault leaves everyone a path. */
    cutOff?: CutOff;
    /** Indexes into `steps`, of the worst repeat. */
    step: number;
    restoreStep: number | null;
    /** With more than one repeat. */
    outages?: Distribution;
    /** The run folder, inside the sweep's, of the lab that played it. Absent if nothing was written. */
    folder?: string;
}
/** Who a fault leaves without a path, by name. A bridge that was killed is not listed, but its hosts are. */
interface CutOff {
    hosts: string[];
    bridges: string[];
}
declare const FINDING_KINDS: readonly ["loop", "duplicates", "wrong-tree", "no-convergence", "unreachable", "count-to-infinity", "bpdu-rate", "outage"];
type FindingKind = (typeof FINDING_KINDS)[number];
interface ChaosResult extends ResultHead {
    kind: 'chaos';
    /** How many sequences were played, not counting those of shrinking. */
    runs: number;
    /** The kinds of fault that they were drawn from. */
    faults: string[];
    /** The limit that outages were held to, if any. */
    maxOutageMs?: number;
    findings: Finding[];
}
interface Finding {
    kind: FindingKind;
    /** The known behaviour of the protocols that accounts for it, such as `one-way-link`; null if none does. */
    cause: string | null;
    /** What went wrong, in words. */
    message: string;
    /** What the cause means, in words. */
    advice?: string;
    /** How many of the sequences showed it. */
    sequences: number;
    /** The shrunk sequence, in words. Empty if the boot alone shows it. */
    scenario: string[];
    /** The step of that sequence in which it showed. */
    step: StepResult;
    /** `run` with this seed repeats it exactly under `sim`. */
    seed: number;
    /** The text of a lab file that replays it. */
    labFile: string;
    /** Where that is saved, inside the run folder: `finding-1.yaml`. Absent if nothing was written. */
    file?: string;
    /** Whether it recurred on real processes. Absent unless that was tried. */
    confirmed?: boolean;
}

interface AssessResult extends Omit<RunResult, 'steps' | 'statistics'> {
    kind: 'assess';
    /** How many users can reach a gateway while nothing has failed. */
    users: number;
    /** What the users of each VLAN need to reach. */
    goals: VlanGoal[];
    /** What was taken for granted and could change the answer, in whole sentences. */
    guesses: string[];
    /** A loop, or trees that never settle, with nothing failed. The sentence is the first of `guesses` too. */
    faultyAtRest?: string;
    /** How many faults there are to try. An assessment that was stopped lists fewer. */
    planned: number;
    /** The limit that outages were held to, if any. */
    maxOutageMs?: number;
    /** Worst first. */
    faults: AssessedFault[];
}
interface VlanGoal {
    vlan: number;
    /** The switches and routers that are its gateways. Empty if it has none. */
    gateways: string[];
    /** Without a gateway: the root bridge that its users must reach instead, while nothing has failed. */
    root?: string;
}
interface AssessedFault {
    action: string;
    target: string;
    /** `loop` is one that lasts. `crashed` means that the run itself failed: `why` says how, and there are no figures. */
    outcome: FaultOutcome | 'crashed';
    /** The longest outage among the users who come back. It is 0 if nobody is out, and null if nobody comes back. */
    outageMs: number | null;
    /** How many users are out at some time, those who are cut off included. */
    users: number;
    /** How many never come back. */
    usersCutOff: number;
    /** The time that each user who comes back is out, summed. */
    userSeconds: number;
    /** The longest outage once the fault is repaired. Null if somebody stays out, or the repair was not played. */
    restoreOutageMs: number | null;
    /** Worst first. */
    affected: AffectedUsers[];
    /** At most three parts, joined by semicolons. */
    why: string;
    /** What probes measured, for the worst faults. */
    measured: Measurement[];
    /** What failed: a link, by its index in the lab, or a bridge. */
    link?: number;
    bridge?: string;
    /** The kind of thing that failed. A closet is a switch with users and no gateway. */
    place: 'closet' | 'switch' | 'closet uplink' | 'link' | 'channel member' | 'gateway cable';
    /** The users on a bridge that was killed. No design saves them, so no other figure counts them. */
    usersOnBridge?: number;
    /** The longest loop. `durationMs` is null if it lasts. */
    loop?: {
        vlan: number;
        ports: string[];
        durationMs: number | null;
    };
    /** Guesses that bear on this fault alone. */
    guesses?: string[];
    /** Set where the probes disagreed with the ranking. The figures above are then the probes'. */
    correction?: string;
    /** The index in `faults` of the first fault that is like this one. Absent on that first one. */
    like?: number;
}
/** The users of one VLAN on one bridge who fare alike. */
interface AffectedUsers {
    bridge: string;
    vlan: number;
    users: number;
    /** Their longest outage. Null if they never come back. */
    outageMs: number | null;
    /** Each of their outages, counted from the fault. */
    outages: Outage[];
}
/** `toMs` is null for an outage that never ends. */
type Outage = [fromMs: number, toMs: number | null];
interface Measurement {
    runtime: RuntimeName;
    /** The least and the most, over all plays, of the longest outage. Null if no user who was out came back. */
    minMs: number | null;
    maxMs: number | null;
    /** How many times the fault was played, each at another phase of the hello timer. */
    plays: number;
    /** The time between probes. */
    intervalMs: number;
    /** The VLANs that were played. In a large network these are only the worst hit. */
    vlans: number[];
    /** Whether the probes bore the ranking out. */
    agrees: boolean;
    /** The run folder, inside the assessment's. Absent if nothing was written. */
    folder?: string;
}

/** With a unit: `250us`, `2ms`, `15s`. */
type Duration = string;
/** `10`, `"1,3,5-9"` or `[10, "20-29"]`. */
type VlanList = number | string | (number | string)[];
/** A link's name, one of its endpoints, or its two nodes. */
type LinkReference = string | string[];
interface TimerKeys<Seconds = number> {
    hello?: Seconds;
    'max-age'?: Seconds;
    'forward-delay'?: Seconds;
}
interface VlanKeys<Seconds = number> extends TimerKeys<Seconds> {
    priority?: number;
    stp?: boolean;
}
interface InstanceKeys<Vlans = number[]> {
    vlans?: Vlans;
    priority?: number;
}
interface MstKeys<Vlans = number[]> {
    region?: string;
    revision?: number;
    'max-hops'?: number;
    'pvst-simulation'?: boolean;
    instances?: Record<string, InstanceKeys<Vlans>>;
}
interface PortTreeKeys {
    cost?: number;
    priority?: number;
}
/** The port keys that a link may give for both its ends. */
interface SharedPortKeys<Vlans = number[]> {
    vlan?: number;
    trunk?: boolean | Vlans;
    'native-vlan'?: number;
    channel?: number;
}
interface PortKeys<Vlans = number[]> extends PortTreeKeys, SharedPortKeys<Vlans> {
    number?: number;
    speed?: string;
    edge?: boolean | 'auto';
    'link-type'?: 'point-to-point' | 'shared';
    shutdown?: boolean;
    'bpdu-guard'?: boolean;
    'bpdu-filter'?: boolean;
    'root-guard'?: boolean;
    'loop-guard'?: boolean;
    vlans?: Record<string, PortTreeKeys>;
    instances?: Record<string, PortTreeKeys>;
}
/** Without type arguments, the form that loading leaves: each value in one spelling, and a map's key one VLAN. */
interface BridgeKeys<Vlans = number[], Seconds = number> extends TimerKeys<Seconds> {
    protocol?: Protocol;
    priority?: number;
    mac?: string;
    ageing?: Seconds;
    'tx-hold-count'?: number;
    'cost-method'?: 'short' | 'long';
    portfast?: boolean;
    /** For every port with `edge: true`. */
    'bpdu-guard'?: boolean;
    /** For every port with `edge: true` that faces a host. */
    'bpdu-filter'?: boolean;
    /** For every other point-to-point port that has no root guard. */
    'loop-guard'?: boolean;
    uplinkfast?: boolean | {
        rate?: number;
    };
    backbonefast?: boolean;
    vlans?: Record<string, VlanKeys<Seconds>>;
    bpdus?: 'flood' | 'drop';
    mst?: MstKeys<Vlans>;
    ports?: Record<string, PortKeys<Vlans>>;
}
interface BridgeDocument extends BridgeKeys<VlanList, number | Duration> {
    /** The path of an IOS or CatOS configuration, from the lab file's folder. */
    config?: string;
}
interface HostDocument {
    mac?: string;
    ip?: string;
    /** How many user ports it stands for. With 0 it is no user. */
    count?: number;
    gateway?: boolean;
    /** For a gateway that stands for a VLAN interface of its switch. */
    svi?: boolean;
    /** For a host on a trunk, such as a router on a stick. */
    vlans?: VlanList;
    quiet?: true;
}
interface ExternalDocument {
    vxlan?: {
        listen: string;
        remote: string;
        vni?: number;
    };
    udp?: {
        listen: string;
        remote: string;
    };
}
interface ImpairmentDocument {
    delay?: Duration;
    jitter?: Duration;
    loss?: string;
    'loss-burst'?: number;
    duplicate?: string;
    reorder?: string;
    corrupt?: string;
    rate?: string;
}
interface LinkDocument extends ImpairmentDocument, SharedPortKeys<VlanList> {
    endpoints: string[];
    name?: string;
    speed?: string;
    transport?: 'udp' | 'ws';
}
interface ProbeDocument {
    from: string;
    to: string;
    interval?: Duration;
    'one-way'?: boolean;
}
interface ExpectationDocument {
    probe?: {
        from: string;
        to?: string;
    };
    'max-outage'?: Duration;
    'min-outage'?: Duration;
    'max-convergence'?: Duration;
    root?: string;
    ports?: Record<string, string>;
    tree?: number;
    reachable?: boolean;
    loop?: boolean | 'allowed';
    converged?: boolean;
}
interface ActionDocument extends ImpairmentDocument {
    cut?: LinkReference;
    blackhole?: LinkReference;
    impair?: LinkReference;
    flap?: LinkReference;
    kill?: string;
    freeze?: string;
    restore?: LinkReference;
    set?: string;
    mcheck?: string;
    wait?: Duration;
    together?: ActionDocument[];
    from?: string;
    period?: Duration;
    count?: number;
    to?: Omit<BridgeDocument, 'config'> | Record<string, unknown>;
}
interface StepDocument extends ActionDocument {
    expect?: ExpectationDocument | ExpectationDocument[];
    after?: Duration;
    timeout?: Duration;
}
/** An object lists whole-number keys first, so nodes with such names keep their order only in a list or a `Map`. */
type Nodes<Keys> = string[] | Record<string, Keys> | Map<string, Keys>;
interface LabDocument {
    version?: 1;
    name?: string;
    description?: string;
    vlans?: VlanList;
    defaults?: BridgeDocument;
    bridges: Nodes<BridgeDocument>;
    hosts?: Nodes<HostDocument>;
    hubs?: Nodes<Record<string, never>>;
    externals?: Record<string, ExternalDocument> | Map<string, ExternalDocument>;
    links?: (string[] | LinkDocument)[];
    probes?: ProbeDocument[];
    expect?: ExpectationDocument | ExpectationDocument[];
    scenario?: StepDocument[];
}

interface BridgeNode {
    kind: 'bridge';
    name: string;
    config: BridgeConfig;
    /** What `config` was resolved from: the bridge's own keys over its links', its `config:` file's and the defaults. */
    keys: BridgeKeys;
}
interface HostNode {
    kind: 'host';
    name: string;
    mac: Mac;
    ip: Ipv4;
    /** How many user ports it stands for. Absent means 1. */
    count?: number;
    /** The other hosts of its VLAN need to reach it, or another gateway of that VLAN. */
    gateway?: true;
    /** It stands for a VLAN interface of its switch, so its link is no cable and cannot fail alone. */
    svi?: true;
    /** On a trunk: the VLANs that it answers in, in ascending order. Absent for a host that sends no tags. */
    vlans?: number[];
    /** It never broadcasts unasked. Every host behaves so; this records that the lab file asked for it. */
    quiet?: true;
}
interface HubNode {
    kind: 'hub';
    name: string;
}
interface ExternalNode {
    kind: 'external';
    name: string;
    cable: ExternalCable;
}
interface Endpoint {
    node: string;
    /** On a bridge, the number of its port in `BridgeConfig.ports`: the members of a port channel share one. */
    port: number;
    /** Of the jack that the cable is in, which for a member of a port channel is not the channel's. */
    label: string;
    /** As people name it: `access:Gi0/1` on a bridge, and the node's name elsewhere. */
    text: string;
}
/** Which of a link's two endpoints. A direction is named by the end that sends. */
type Side = 0 | 1;
interface Link {
    /** Its place in `Lab.links`. */
    index: number;
    name: string | null;
    /** `access:1 -- core1:2` */
    text: string;
    ends: [Endpoint, Endpoint];
    transport: Transport;
    speedBitsPerS: number;
    /** Of each direction. */
    impairments: Impairments;
}
interface Probe {
    from: string;
    /** A host's name, or an address as the lab file gave it. */
    to: string;
    toIp: Ipv4;
    /** Null for an address outside the lab. */
    toHost: string | null;
    intervalMs: number;
    oneWay: boolean;
}
interface PortExpectation {
    bridge: string;
    label: string;
    role?: PortRole;
    state?: PortState;
}
interface Expectation {
    /** Limits `maxOutageMs`, `minOutageMs` and `reachable` to the probes with this `from`, and this `to` if given. */
    probe?: {
        from: string;
        to?: string;
    };
    maxOutageMs?: number;
    minOutageMs?: number;
    maxConvergenceMs?: number;
    root?: string;
    ports?: PortExpectation[];
    /** Without it, `root` and `ports` mean each bridge's lowest-numbered tree. */
    tree?: number;
    reachable?: boolean;
    loop?: boolean | 'allowed';
    converged?: boolean;
}
/** Bridge keys as the lab file spells them. A null value restores the key's default. */
type BridgeSettings = Record<string, unknown>;
/** `link` is an index into `Lab.links`; a null `from` means both directions. */
type Action = {
    kind: 'cut';
    link: number;
} | {
    kind: 'blackhole';
    link: number;
    from: Side | null;
} | {
    kind: 'impair';
    link: number;
    from: Side | null;
    impairments: Impairments;
} | {
    kind: 'flap';
    link: number;
    periodMs: number;
    count: number;
} | {
    kind: 'restore-link';
    link: number;
} | {
    kind: 'kill';
    bridge: string;
} | {
    kind: 'freeze';
    bridge: string;
} | {
    kind: 'restore-bridge';
    bridge: string;
} | {
    kind: 'set';
    bridge: string;
    to: BridgeSettings;
} | {
    kind: 'mcheck';
    bridge: string;
    port: number;
} | {
    kind: 'wait';
    durationMs: number;
} | {
    kind: 'together';
    actions: Action[];
};
interface Step {
    action: Action;
    expect: Expectation[];
    /** Starts this long after the step before began, whether or not that one has ended. */
    afterMs?: number;
    timeoutMs?: number;
}
/** A lab file with every short form and default resolved. It is plain data, and is never changed in place. */
interface Lab {
    name: string;
    description: string;
    bridges: BridgeNode[];
    hosts: HostNode[];
    hubs: HubNode[];
    externals: ExternalNode[];
    links: Link[];
    /** What `trunk: true` carries, beside the VLANs that its own bridge names. In ascending order. */
    vlans: number[];
    probes: Probe[];
    /** Of the `boot` step. */
    expect: Expectation[];
    scenario: Step[];
    /** What loading had to say: keys and configuration lines that have no effect. */
    warnings: string[];
}

/** The keys and list positions that lead to a value. */
type Path = readonly (string | number)[];
interface Place {
    file?: string;
    line?: number;
    path?: Path;
}
/** Bad input. The message reads `file:line: path: cause`, with the parts that are known. */
declare class LabError extends Error {
    readonly reason: string;
    readonly place: Place;
    readonly name = "LabError";
    constructor(reason: string, place?: Place);
}

declare function loadLab(path: string): Lab;
/** `file` is named in messages, gives the lab its default name, and is where `config:` paths start from. */
declare function parseLab(text: string, { file }?: {
    file?: string;
}): Lab;

/** A time as people read it: `1.9 ms`, `312 ms`, `30.02 s`. */
declare function formatMs(ms: number): string;

declare global {
    interface SymbolConstructor {
        readonly observable: symbol;
    }
}

/** The machine, the container engine or a node failed. The lab itself may be sound. */
declare class EnvironmentError extends Error {
    readonly name = "EnvironmentError";
}
/** What was asked cannot be done as asked. */
declare class UsageError extends Error {
    readonly name = "UsageError";
}

interface RunOptions {
    /** `process` unless given. */
    runtime?: RuntimeName;
    /** Chosen at random unless given, and reported in the result. */
    seed?: number;
    /** How many times to run the whole lab, each from a fresh boot. */
    repeat?: number;
    /** A run folder to write, which must be new or empty. Without it nothing is written. */
    out?: string;
    /** Which frames go into the run folder's capture: `bpdu` unless given. */
    capture?: CaptureMode;
    /** Stops the run early. The result then holds the steps so far, and `interrupted`. */
    signal?: AbortSignal;
}

/** The environment failed part of the way through. `result` holds the steps that were measured before. */
declare class RunAborted extends EnvironmentError {
    readonly result: RunResult;
    constructor(message: string, result: RunResult);
}

declare const ASSESSED_FAULTS: readonly ["cut", "blackhole", "kill", "one-way"];
type AssessedFaultKind = (typeof ASSESSED_FAULTS)[number];

interface StudyOptions extends RunOptions {
    /** How many labs run side by side. Unless given: one for each core under `sim`, else as many as the machine can time well. */
    jobs?: number;
}

interface AssessOptions extends Pick<StudyOptions, 'seed' | 'out' | 'jobs' | 'signal'> {
    /** `cut`, `blackhole` and `kill` unless given. */
    faults?: readonly AssessedFaultKind[];
    /** How many of the worst faults are played again with probes: 5 unless given. */
    top?: number;
    /** Plays those on real processes too. */
    confirm?: boolean;
    /** The assessment fails if users who still have a path are out for longer. */
    maxOutageMs?: number;
}

declare const FAULT_KINDS: readonly ["cut", "blackhole", "one-way", "kill", "freeze", "flap", "loss", "delay", "priority", "silent-restore"];
type FaultKind = (typeof FAULT_KINDS)[number];

interface ChaosOptions extends Omit<StudyOptions, 'repeat' | 'capture'> {
    /** `sim` unless given. */
    runtime?: StudyOptions['runtime'];
    /** How many sequences to play: 100 unless given. */
    runs?: number;
    faults?: readonly FaultKind[];
    /** How many faults and repairs to draw for each sequence: 1 to 6 unless given. */
    length?: number;
    /** A longer outage of a probe that still has a path is a finding. */
    maxOutageMs?: number;
    /** Replays each finding on real processes. */
    confirm?: boolean;
}

interface CompareOptions extends StudyOptions {
    /** Such as `stp`, `stp+uplinkfast` and `rstp`. */
    protocols: readonly string[];
}

interface SweepOptions extends StudyOptions {
    /** A fault fails if a probe that still has a path is out for longer. */
    maxOutageMs?: number;
}

type ExpectedTree = Pick<TreeResult, 'root' | 'rootId' | 'rootPathCost' | 'rootPort' | 'ports'>;
interface CheckResult {
    version: 1;
    lab: string;
    warnings: string[];
    /** Why no tree can be predicted, in which case `bridges` is empty. */
    unpredictable?: string;
    bridges: Record<string, {
        trees: Record<string, ExpectedTree>;
    }>;
}

/** The path of a lab file, a lab file's content as an object, or a lab that has been loaded. */
type LabSource = string | LabDocument | Lab;
/**
 * Runs a lab and returns what `stplab run --json` prints. A failed expectation is `ok: false`, and is not thrown.
 * A bad lab throws `LabError`, and a failure of the machine throws `EnvironmentError`.
 */
declare function run(source: LabSource, options?: RunOptions & {
    protocol?: string;
}): Promise<RunResult>;
/** Returns what `stplab compare --json` prints. Like the other studies, it reports a failure of the machine in `error`. */
declare function compare(source: LabSource, options: CompareOptions): Promise<CompareResult>;
/** Returns what `stplab sweep --json` prints: every single failure, the worst first. */
declare function sweep(source: LabSource, options?: SweepOptions & {
    protocol?: string;
}): Promise<SweepResult>;
/** Returns what `stplab chaos --json` prints. Each finding holds the text of a lab file that replays it. */
declare function chaos(source: LabSource, options?: ChaosOptions & {
    protocol?: string;
}): Promise<ChaosResult>;
/**
 * Returns what `stplab assess --json` prints: every single failure, by its harm to the users. Besides a lab, it takes
 * the paths of anything that `stplab import` reads.
 */
declare function assess(source: LabSource | string[], options?: AssessOptions): Promise<AssessResult>;
/** Returns what `stplab check --json` prints: design warnings and the expected trees. */
declare function check(source: LabSource, options?: {
    protocol?: string;
}): CheckResult;

export { EnvironmentError, LabError, RunAborted, UsageError, assess, chaos, check, compare, distributionOf, formatMs, loadLab, parseLab, run, sweep };
export type { AffectedUsers, AssessOptions, AssessResult, AssessedFault, AssessedFaultKind, BridgeResult, ChaosOptions, ChaosResult, CheckResult, CompareOptions, CompareResult, CutOff, Distribution, Explanation, FaultKind, Finding, Lab, LabDocument, LabSource, PortResult, ProbeResult, RunOptions, RunResult, StepResult, StepStatistics, SweepOptions, SweepResult, SweptFault, TreeResult };
