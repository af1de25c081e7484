// This is the script of report.html. A replay is the record of one run, which the reader can go through event by event.
// `study` is the part of the report that depends on the command, such as `compare` or `sweep`.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { StepInFolder, Replay, ReplayedStep, ReportData } from '../../report/data.ts';
import { worstStep } from '../../report/worst-step.ts';
import { Masthead } from '../panels/masthead.tsx';
import { Patterns } from '../plots/figure.tsx';
import { renderPage } from '../render-page.tsx';
import { ReplayView } from './replay.tsx';
import { StepTable } from './step-table.tsx';
import { StudyView } from './studies.tsx';
import { Summary } from './summary.tsx';

interface ShownStep {
  replay: Replay;
  step: ReplayedStep;
}

function Report({ data }: { data: ReportData }): JSX.Element {
  const { replays, study } = data;
  const find = ({ folder, step: { run, startMs } }: StepInFolder): ShownStep | null => {
    const replay = replays.find((each) => each.folder === folder && each.run === run);
    const step = replay?.steps.find((each) => each.startMs === startMs);
    return replay && step ? { replay, step } : null;
  };
  const [shown, show] = useState(
    () => (study.kind === 'sweep' && study.faults[0] && find(study.faults[0])) || atWorstStep(replays[0]),
  );
  const openReplay = (target: ShownStep): void => {
    show(target);
    const section = document.getElementById('replay');
    section?.focus({ preventScroll: true });
    section?.scrollIntoView();
  };
  const replayOpener = (placed: StepInFolder): (() => void) | null => {
    const target = find(placed);
    return target && (() => openReplay(target));
  };

  return (
    <>
      <Masthead name={data.lab}>
        <span class="description" />
        <span class="tag">{data.runtime}</span>
        <span class="tag">seed {data.seed}</span>
      </Masthead>
      <main>
        <Summary data={data} />
        <StudyView study={study} replayOpener={replayOpener} />
        {shown && study.kind !== 'sweep' && (
          <section class="card" aria-label="Steps">
            <h2>Steps{study.kind !== 'run' && ` of ${shown.replay.title}`}</h2>
            <StepTable
              steps={shown.replay.steps}
              current={shown.step}
              replayOpener={(step) => () => openReplay({ ...shown, step })}
            />
          </section>
        )}
        {shown && (
          <div id="replay" tabIndex={-1}>
            <ReplayView {...shown} onStep={(step) => show({ ...shown, step })}>
              {replays.length > 1 && (
                <select
                  aria-label="Which run"
                  value={replays.indexOf(shown.replay)}
                  onChange={(event) => show(atWorstStep(replays[Number(event.currentTarget.value)]))}
                >
                  {replays.map(({ title }, index) => (
                    <option value={index}>{title}</option>
                  ))}
                </select>
              )}
            </ReplayView>
          </div>
        )}
      </main>
      <Patterns />
    </>
  );
}

/** Returns the replay at its worst step. The boot is considered only if it failed, or if it is the only step. */
function atWorstStep(replay: Replay | undefined): ShownStep | null {
  const steps = replay?.steps.filter(({ ok }, index, all) => index > 0 || !ok || all.length === 1);
  const step = worstStep(steps ?? []);
  return replay && step ? { replay, step } : null;
}

renderPage((data: ReportData) => <Report data={data} />);
