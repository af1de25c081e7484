import { type JSX, render } from 'preact';
import { useState } from 'preact/hooks';
import type { Selection } from '../model/selection.ts';
import { Details } from '../panels/details.tsx';
import { Masthead } from '../panels/masthead.tsx';
import { Patterns } from '../plots/figure.tsx';
import { Topology, useTreePicker } from '../topology/topology.tsx';
import { Actions } from './actions.tsx';
import { hasKey } from './api.ts';
import { type Connection, type LiveState, useFeed } from './feed.ts';
import { Inspector } from './inspector.tsx';
import { StepLog } from './step-log.tsx';
import { StripChart } from './strip-chart.tsx';

const WARNINGS = {
  stale: 'The lab does not answer, so what you see is out of date. The page keeps trying.',
  ended: 'The lab has ended. This is its last known state.',
  replaced: 'Another lab now answers at this address. Run "stplab ui" for a new link.',
};

function LiveView(): JSX.Element {
  const { live, connection } = useFeed();
  const isLive = connection.state === 'live';
  return (
    <>
      <Masthead name={live?.labState.plan.name ?? 'Connecting…'}>
        <span class="muted description" title={live?.labState.plan.description}>
          {live?.labState.plan.description}
        </span>
        {live && (
          <span class="tag">
            {live.runtime}
            {live.run > 0 && `, run ${live.run}`}
          </span>
        )}
        <Status connection={connection} />
      </Masthead>
      <div role="alert">{connection.state !== 'live' && <p class="banner">{WARNINGS[connection.state]}</p>}</div>
      {live && <Lab live={live} isLive={isLive} />}
      <Patterns />
    </>
  );
}

function Status({ connection }: { connection: Connection }): JSX.Element {
  if (connection.state === 'live') return <span class="verdict good">● live</span>;
  if (connection.state === 'stale') return <span class="verdict bad">▲ stale for {connection.ageS} s</span>;
  return <span class="verdict">■ ended</span>;
}

function Lab({ live, isLive }: { live: LiveState; isLive: boolean }): JSX.Element {
  const { labState, version, takesFaults } = live;
  const [selection, select] = useState<Selection | null>(null);
  const picker = useTreePicker(labState);
  const { treeChoice } = picker;
  return (
    <main class={`${isLive ? '' : 'stale'} ${selection?.kind === 'port' ? 'inspecting' : ''}`}>
      <div class="stage">
        <Topology
          labState={labState}
          version={version}
          picker={picker}
          highlightedItems={selection ? [selection] : []}
          onSelect={select}
        />
        {labState.plan.probes.length > 0 && <StripChart live={live} />}
      </div>
      <aside>
        {selection ? (
          <Details labState={labState} treeChoice={treeChoice} selection={selection} onSelect={select}>
            {selection.kind === 'port' ? (
              <Inspector
                labState={labState}
                treeChoice={treeChoice}
                bridge={selection.bridge}
                port={selection.port}
                isLive={isLive}
              />
            ) : (
              takesFaults && (
                <Actions labState={labState} treeChoice={treeChoice} selection={selection} isLive={isLive} />
              )
            )}
          </Details>
        ) : (
          <p class="hint">
            {takesFaults
              ? 'Click a link or a bridge to break it, or click a port to inspect it.'
              : 'A scenario is being measured, so you cannot apply faults here. Click a port to inspect it.'}
          </p>
        )}
        <StepLog live={live} />
      </aside>
    </main>
  );
}

function NoKey(): JSX.Element {
  return (
    <p class="banner" role="alert">
      This tab has not opened a link to the live view. Run "stplab ui" for a new link. Each link works once.
    </p>
  );
}

render(hasKey ? <LiveView /> : <NoKey />, document.getElementById('page') ?? document.body);
