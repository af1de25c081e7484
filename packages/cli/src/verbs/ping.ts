import { once } from 'node:events';
import { type Command, InvalidArgumentError } from '@commander-js/extra-typings';
import { UsageError } from '@stplab/errors';
import { parseDuration, readIpv4, requireHost, requireSender } from '@stplab/topology';
import { formatIpv4 } from '@stplab/wire';
import { Exit } from '../exit-status.ts';
import { interruptible } from '../interrupt.ts';
import { examples, jsonOption, wholeNumber } from '../options.ts';
import { labOption, withLab } from '../running-lab.ts';
import { PingReport } from '../terminal/ping-report.ts';
import { print, printJson } from '../terminal/print.ts';

const MAX_TIME_MS = 3_600_000;

export function addPing(program: Command): void {
  program
    .command('ping')
    .description('send ICMP echo requests from a host of a running lab')
    .argument('<from>', 'the host that sends the requests')
    .argument('<to>', 'the host or IPv4 address to ping')
    .option('-c, --count <n>', 'how many requests to send; 0 continues until Ctrl-C', wholeNumber(0, 2 ** 31), 4)
    .option('-i, --interval <time>', 'the time between requests, in seconds or with a unit (default: 1s)', parseTimeMs)
    .option('-W, --timeout <time>', 'how long to wait for each reply (default: 1s)', parseTimeMs)
    .option('-q, --quiet', 'print only the summary')
    .addOption(labOption)
    .addOption(jsonOption)
    .addHelpText('after', examples('ping pc server', 'ping pc 10.0.0.9 -c 0 -i 10ms -q'))
    .action((source, target, options) =>
      withLab(options, async (client) => {
        const { interval: intervalMs = 1000, timeout: timeoutMs = 1000, json } = options;
        const { lab, nodes } = await client.conditions();
        const from = requireSender(lab, source, []);
        if (nodes.has(from.name)) throw new UsageError(`${from.name} is ${nodes.get(from.name)}`);
        const address = readIpv4(target);
        const { name: to, ip: toIp } =
          address === undefined ? requireHost(lab, target, []) : { name: target, ip: address };
        if (toIp === from.ip) throw new UsageError(`${formatIpv4(toIp)} is ${from.name}'s own address`);

        const report = new PingReport({ from: from.name, to, address: formatIpv4(toIp) });
        if (!json) print(report.heading());
        const request = { from: from.name, toIp, count: options.count || null, intervalMs, timeoutMs };
        await interruptible((signal) => {
          const pingFinished = client.ping(request, (event) => {
            const line = report.record(event);
            if (!json && !options.quiet) print(line);
          });
          // The ping also ends if a reader such as `head` closes the pipe.
          return Promise.race([pingFinished, once(signal, 'abort'), once(process.stdout, 'close').catch(() => {})]);
        });
        const figures = report.figures();
        if (json) printJson(figures);
        else print(`\n${report.summary()}`);
        process.exitCode = figures.received > 0 ? Exit.ok : Exit.networkFailed;
      }),
    );
}

/** Parses a time option. A number without a unit means seconds, as it does for the usual ping command. */
function parseTimeMs(text: string): number {
  const ms = /^\d*\.?\d+$/.test(text) ? Number(text) * 1000 : parseDuration(text);
  if (ms >= 1 && ms <= MAX_TIME_MS) return ms;
  throw new InvalidArgumentError('It must be from 1ms to 1h.');
}
