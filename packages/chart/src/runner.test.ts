import { VirtualClock } from '@stplab/clock';
import { describe, expect, it, vi } from 'vitest';
import { activeStates, chartOver, describeChart, Runner, runningTimersMs, sharedVariables } from './index.ts';

const looked = vi.fn();
const lamp = chartOver<any, any>()(
  {
    guards: {
      pressed: (v) => (looked(), v.pressed),
      expired: (v) => !v.timer.running,
      broken: (v) => v.broken && !v.noticed,
    },
    actions: {
      light: (v) => {
        v.pressed = false;
        v.timer.start(1500);
      },
      notice: (v) => (v.noticed = true),
      press: (v) => (v.pressed = true),
    },
  },
  {
    id: 'lamp',
    title: 'Lamp',
    initial: 'OFF',
    global: [{ guard: 'broken', target: 'BROKEN' }],
    on: { press: { actions: 'press' } },
    states: {
      OFF: { always: { guard: 'pressed', target: 'ON' } },
      ON: {
        entry: 'light',
        always: [
          { guard: 'pressed', target: 'ON', reenter: true },
          { guard: 'expired', target: 'OFF' },
        ],
      },
      BROKEN: { entry: 'notice' },
    },
  },
);
const share = sharedVariables<any>();

function startLamp() {
  const clock = new VirtualClock();
  const runner = new Runner(clock);
  const v = share({ pressed: false, broken: false, noticed: false, other: 0, timer: runner.countdown() });
  let machine;
  runner.run(() => (machine = runner.start(lamp, v)));
  return { clock, runner, v, machine: machine! };
}

describe('the runner', () => {
  it('wakes a machine only for a change in what its guards read', () => {
    const { runner, v, machine } = startLamp();
    looked.mockClear();
    runner.run(() => Object.assign(v, { other: 1, pressed: false }));
    expect(looked).not.toHaveBeenCalled();
    runner.run(() => (v.pressed = true));
    expect(activeStates([machine])).toEqual({ lamp: ['ON'] });
  });

  it('expires a restarted timer at its new deadline, after a transition to the same state', () => {
    const { clock, runner, v, machine } = startLamp();
    runner.run(() => machine.send({ type: 'press' }));
    clock.advance(1000);
    runner.run(() => (v.pressed = true));
    clock.advance(1499);
    expect(runningTimersMs({ timer: v.timer })).toEqual({ timer: 1 });
    clock.advance(1);
    expect(machine.states).toEqual(['OFF']);
  });

  it('counts a paused timer down only once it is resumed', () => {
    const { clock, runner, v } = startLamp();
    runner.run(() => v.timer.pauseAt(100));
    clock.advance(5000);
    runner.run(() => v.timer.resume());
    clock.advance(40);
    expect(v.timer.remainingMs).toBe(60);
  });

  it('prefers a global transition', () => {
    const { runner, v, machine } = startLamp();
    runner.run(() => Object.assign(v, { pressed: true, broken: true }));
    expect([machine.states, v.pressed]).toEqual([['BROKEN'], true]);
  });

  it('runs exits, transition actions and entries in order through states that it only passes', () => {
    const done: string[] = [];
    const names = ['enterHub', 'leaveHub', 'go', 'enterA', 'leaveA', 'onward', 'enterB', 'enterEnd'];
    const errand = chartOver<any>()(
      {
        guards: { first: () => !done.includes('go'), later: () => !done.includes('enterEnd') },
        actions: Object.fromEntries(names.map((name) => [name, () => done.push(name)])),
      },
      {
        id: 'errand',
        title: 'Errand',
        initial: 'HUB',
        states: {
          HUB: {
            entry: 'enterHub',
            exit: 'leaveHub',
            always: [
              { guard: 'first', target: 'A', actions: 'go' },
              { guard: 'later', target: 'END' },
            ],
          },
          A: { entry: 'enterA', exit: 'leaveA', always: { target: 'B', actions: 'onward' } },
          B: { entry: 'enterB', always: 'HUB' },
          END: { entry: 'enterEnd' },
        },
      },
    );
    const { runner, v } = startLamp();
    let machine;
    runner.run(() => (machine = runner.start(errand, v)));
    expect(done.join(' ')).toBe('enterHub leaveHub go enterA leaveA onward enterB enterHub leaveHub enterEnd');
    expect(machine!.states).toEqual(['END']);
  });

  it('does nothing once stopped', () => {
    const { clock, runner, v, machine } = startLamp();
    runner.run(() => (v.pressed = true));
    runner.stop();
    clock.advance(5000);
    expect(machine.states).toEqual(['ON']);
  });

  it('fails, naming the chart, when machines never settle', () => {
    const restless = chartOver<any>()(
      { guards: { always: () => true }, actions: { count: (v) => v.other++ } },
      {
        id: 'restless',
        title: 'Restless',
        initial: 'A',
        states: { A: { entry: 'count', always: { guard: 'always', target: 'A', reenter: true } } },
      },
    );
    const { runner, v } = startLamp();
    expect(() => runner.run(() => runner.start(restless, v))).toThrow(/do not settle: restless/);
  });
});

it('describes a chart with each global transition once', () => {
  const { states, transitions } = describeChart(lamp);
  expect(states[1]).toEqual({ name: 'ON', parent: null, initial: false, parallel: false, entry: ['light'], exit: [] });
  expect(transitions.map(({ from, to, event, guard }) => [from, event ?? guard, to])).toEqual([
    [null, 'broken', 'BROKEN'],
    [null, 'press', null],
    ['OFF', 'pressed', 'ON'],
    ['ON', 'pressed', 'ON'],
    ['ON', 'expired', 'OFF'],
  ]);
});
