// Draws the network for the report of `assess`, with each part marked by how much harm its failure does. A block is a
// connected group of devices, and its heads are the devices in its top tier. A frame is a box that is drawn round many
// blocks with the same parents.
import { pluralize } from '@stplab/measure/model';
import { group } from 'd3-array';
import type { JSX } from 'preact';
import { useId, useMemo, useRef } from 'preact/hooks';
import type { AssessData } from '../../assess/data.ts';
import { actOnKey } from '../keys.ts';
import { capitalised, textWidthPx } from '../text.ts';
import { groupByParents } from './blocks.ts';
import { HarmSign } from './harm-sign.tsx';
import type { Appearances, Part, PartAppearance } from './parts.ts';
import { type Frame, NAME_FONT_PX, type PlacedDevice, placeDevices, type Placement } from './placement.ts';
import { assignTiers } from './tiers.ts';
import { type Point, routeCables, type Wire, type Wiring } from './wiring.ts';

/** Below this scale the names cannot be read, so a wider drawing scrolls instead. */
const MIN_SCALE = 0.7;
const MAX_SCALE = 1.6;
const CAPTION_TEXT_PX = 10;

interface Props {
  data: AssessData;
  appearances: Appearances;
  onChoose(part: Part): void;
}

function layOut({ network }: AssessData): Placement & Wiring {
  const devices = assignTiers(network);
  const ends = network.cables.flatMap((cable) => [...new Set(cable.ends)].map((end) => ({ end, cable })));
  const byDevice = group(ends, ({ end }) => end);
  const placement = placeDevices(
    groupByParents(devices),
    ({ index }) => byDevice.get(index)?.map(({ cable }) => cable) ?? [],
  );
  return { ...placement, ...routeCables(placement, network.cables) };
}

/**
 * Draws the network in tiers. The whole drawing is one stop for the Tab key, and the arrow keys move between its parts
 * (the devices and the links).
 */
export function Drawing({ data, appearances, onChoose }: Props): JSX.Element {
  const { width, height, isCompact, devices, frames, wires, bundles } = useMemo(() => layOut(data), [data]);
  const prefix = useId();
  const keyboardOrder = useMemo(() => {
    const wiresByDevice = group(wires, ({ owner }) => owner);
    return devices.flatMap((each): Part[] => [
      each.device.name,
      ...(wiresByDevice.get(each) ?? []).map(({ cable }) => cable.link),
    ]);
  }, [devices]);
  const positions = useMemo(() => new Map(keyboardOrder.map((part, position) => [part, position])), [keyboardOrder]);
  const tabStop = useRef(0);

  const focus = (position: number): void => document.getElementById(`${prefix}-${position}`)?.focus();
  const buttonAttributes = (part: Part, name: string, appearance: PartAppearance): JSX.SVGAttributes<SVGGElement> => {
    const position = positions.get(part) ?? 0;
    const isDevice = (other: Part): boolean => typeof other === 'string';
    return {
      id: `${prefix}-${position}`,
      role: 'button',
      tabindex: position === tabStop.current ? 0 : -1,
      'aria-label': `${name}: ${appearance.description}`,
      onClick: () => onChoose(part),
      onKeyDown: (event) =>
        actOnKey(event, {
          Enter: () => onChoose(part),
          ' ': () => onChoose(part),
          ArrowLeft: () => focus(position - 1),
          ArrowRight: () => focus(position + 1),
          ArrowUp: () => focus(keyboardOrder.findLastIndex((other, index) => index < position && isDevice(other))),
          ArrowDown: () => focus(keyboardOrder.findIndex((other, index) => index > position && isDevice(other))),
        }),
    };
  };
  const cables = wires.map((each) => ({ ...each, appearance: appearances.ofCable(each.cable) }));

  return (
    <div class="harm-map">
      <svg
        viewBox={`0 0 ${width} ${height}`}
        style={{ minWidth: width * MIN_SCALE, maxWidth: width * MAX_SCALE, '--height': `${height}px` }}
        role="group"
        aria-label="The network. Up and down move between switches, left and right also reach their links."
      >
        {frames.map((frame) => (
          <FrameShape frame={frame} />
        ))}
        {bundles.map((path) => (
          <path class="bundle" d={path} />
        ))}
        {cables.map(({ appearance, ...each }) => (
          <CableShape
            wire={each}
            appearance={appearance}
            {...buttonAttributes(each.cable.link, `Link ${each.cable.text}`, appearance)}
          />
        ))}
        {/* The signs come after all the cables, so that no cable is drawn over one. */}
        {cables.map(
          ({ cable, sign, appearance }) =>
            sign && (
              <CableSign at={sign} appearance={appearance} text={cable.text} onClick={() => onChoose(cable.link)} />
            ),
        )}
        {devices.map((placed) => {
          const { name, kind, index } = placed.device;
          const appearance = appearances.ofDevice(placed.device, index);
          const title = `${capitalised(kind)} ${name}`;
          return (
            <DeviceShape
              placed={placed}
              appearance={appearance}
              isCompact={isCompact}
              {...buttonAttributes(name, title, appearance)}
            />
          );
        })}
      </svg>
    </div>
  );
}

type Control = JSX.SVGAttributes<SVGGElement>;

/**
 * Draws the captioned box round many blocks of devices whose uplinks lead to the same parents. The caption calls them
 * closets if they are all single switches with users.
 */
function FrameShape({ frame: { siblings, ...box } }: { frame: Frame }): JSX.Element {
  const { parents, blocks, size } = siblings;
  const areClosets = blocks.every(({ heads }) => heads.every(({ kind, users }) => kind === 'switch' && users > 0));
  const contents = pluralize(blocks.length, size > blocks.length ? 'block' : areClosets ? 'closet' : 'device');
  const names = parents.map(({ name }) => name).join(' | ');
  const fullCaption = `${contents}, uplinks to ${names}`;
  const caption = [fullCaption, `to ${names}`, contents].find(
    (text) => textWidthPx(text, CAPTION_TEXT_PX) <= box.width - 14,
  );
  return (
    <g class="frame">
      <title>{fullCaption}</title>
      <rect {...box} rx="8" />
      <text x={box.x + 8} y={box.y + 11} font-size={CAPTION_TEXT_PX}>
        {caption}
      </text>
    </g>
  );
}

function CableShape({
  wire: { path },
  appearance,
  ...control
}: { wire: Wire; appearance: PartAppearance } & Control): JSX.Element {
  return (
    <g class={`item cable ${appearance.hasFailed ? 'failed' : ''}`} data-harm={appearance.harm} {...control}>
      <title>{control['aria-label']}</title>
      <path class="halo" d={path} />
      <path class="wire" d={path} />
    </g>
  );
}

function CableSign({
  at,
  appearance,
  text,
  onClick,
}: {
  at: Point;
  appearance: PartAppearance;
  text: string;
  onClick(): void;
}): JSX.Element {
  return (
    <g class="cable-sign" aria-hidden="true" onClick={onClick}>
      <title>{`Link ${text}: ${appearance.description}`}</title>
      {appearance.hasFailed ? (
        <FailedSign {...at} />
      ) : appearance.harm ? (
        <HarmSign harm={appearance.harm} {...at} />
      ) : (
        <circle cx={at.x} cy={at.y} r="2.5" />
      )}
    </g>
  );
}

interface DeviceProps extends Control {
  placed: PlacedDevice;
  appearance: PartAppearance;
  isCompact: boolean;
}

function DeviceShape({ placed, appearance, isCompact, ...control }: DeviceProps): JSX.Element {
  const { x, y, width, height, device, label } = placed;
  const note = isCompact ? '' : appearance.note;
  const sign = { x: x + 11, y: y + height / 2 };
  const textX = x + width / 2 + (appearance.harm || appearance.hasFailed ? 8 : 0);
  return (
    <g
      class={`item device ${device.kind} ${appearance.hasFailed ? 'failed' : ''}`}
      data-harm={appearance.harm}
      {...control}
    >
      <title>{control['aria-label']}</title>
      <rect x={x} y={y} width={width} height={height} rx={device.kind === 'switch' ? 5 : height / 2} />
      {appearance.hasFailed ? (
        <FailedSign {...sign} />
      ) : (
        appearance.harm && <HarmSign harm={appearance.harm} {...sign} />
      )}
      <text class="name" x={textX} y={sign.y - (note ? 6 : 0)} font-size={NAME_FONT_PX}>
        {label}
      </text>
      {note && (
        <text class="role" x={textX} y={sign.y + 8}>
          {note}
        </text>
      )}
    </g>
  );
}

/** The lightning symbol that marks the part that has failed. */
export function FailedSign({ x, y }: Point): JSX.Element {
  return (
    <g class="failed-sign" transform={`translate(${x},${y})`}>
      <circle r="8" />
      <path d="M1.5,-6L-3.8,1H-0.4L-1.5,6L3.8,-1H0.4z" />
    </g>
  );
}
