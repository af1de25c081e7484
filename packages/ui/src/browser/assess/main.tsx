import type { AssessedFault } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { AssessData } from '../../assess/data.ts';
import { actOnKey } from '../keys.ts';
import { Masthead } from '../panels/masthead.tsx';
import { renderPage } from '../render-page.tsx';
import { FaultPanel } from './fault-panel.tsx';
import { NetworkView } from './network-view.tsx';
import { Ranking } from './ranking.tsx';
import { Verdict } from './verdict.tsx';

function Assessment({ data }: { data: AssessData }): JSX.Element {
  const [chosen, choose] = useState<AssessedFault | null>(null);
  const panel = useRef<HTMLElement>(null);
  const listButton = useRef<Element | null>(null);
  const shownFault = chosen ?? data.faults[0];

  // The table of failures is below the drawing. Choosing a fault there scrolls up to the panel, and Escape goes back
  // down.
  const chooseInList = (fault: AssessedFault): void => {
    listButton.current = document.activeElement;
    choose(fault);
    panel.current?.focus({ preventScroll: true });
    panel.current?.parentElement?.scrollIntoView();
  };
  const chooseInPanel = (fault: AssessedFault): void => {
    choose(fault);
    panel.current?.focus({ preventScroll: true });
  };
  const close = (): void => {
    choose(null);
    if (listButton.current instanceof HTMLElement && document.activeElement === panel.current)
      listButton.current.focus();
    listButton.current = null;
  };
  useLayoutEffect(() => {
    document.querySelector('.harm-map .failed')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [chosen]);

  return (
    <>
      <Masthead name={data.lab}>
        <span class="description muted">Which single failure hurts users most</span>
        <span class="tag">seed {data.seed}</span>
      </Masthead>
      <main onKeyDown={(event) => actOnKey(event, { Escape: close })}>
        <Verdict data={data} />
        <div class="explorer">
          <NetworkView data={data} chosen={chosen} onChoose={choose} />
          {shownFault && (
            <section ref={panel} class="card fault" aria-label="Failure" aria-live="polite" tabIndex={-1}>
              <FaultPanel data={data} fault={shownFault} isChosen={chosen !== null} onChoose={chooseInPanel} />
            </section>
          )}
        </div>
        {shownFault && <Ranking faults={data.faults} chosen={chosen} onChoose={chooseInList} />}
      </main>
    </>
  );
}

renderPage((data: AssessData) => <Assessment data={data} />);
