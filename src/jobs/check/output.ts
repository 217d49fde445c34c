import { partiality } from '../../model/partial-run.js';
import type { RunView } from '../../model/stored.js';
import { plural } from '../../util/text.js';
import type { JobOutput, UserFiles } from '../output.js';
import { describeScope } from '../scope-taken.js';
import { formatBaseline, type KnownProblem, parseBaseline, withoutKnown } from './baseline.js';
import { suggestBases } from './disk/base-hint.js';
import { createPathNamer } from './disk/paths.js';
import type { Finding } from './finding.js';
import { CHECK_FORMATS, type CheckFormat, formatCheck } from './formats/index.js';
import { type CheckReport, describeFindings } from './formats/report.js';
import { inspectLinks } from './problems.js';
import { storedSettings } from './settings.js';

const MAX_BASELINE_BYTES = 100_000_000;

export async function readBaseline(file: string, files: UserFiles): Promise<KnownProblem[]> {
  return parseBaseline(await files.read(file, MAX_BASELINE_BYTES), file);
}

async function makeReport(view: RunView, files: UserFiles, verbose: boolean): Promise<CheckReport> {
  const { baseline, updateBaseline, warnings, failOn, folders } = await storedSettings(view);
  const fails = ({ kind }: Finding): boolean => failOn.includes(kind);
  const run = await view.run();
  const origin = URL.parse(run.start ?? '')?.origin ?? '';
  const { findings: all, checked, unchecked, recalled } = await inspectLinks(view);
  const partial = partiality(run);
  // A run that did not get to its end would drop the known problems that it has not met yet.
  const isWritten = updateBaseline && run.state === 'done' && !run.summary?.error;
  if (baseline && isWritten) await files.write(baseline, [formatBaseline(all.filter(fails), origin)]);
  const isRead = baseline && (isWritten || !updateBaseline);
  const { findings, known, gone } = withoutKnown(all, isRead ? await readBaseline(baseline, files) : [], origin);
  const summary = [
    ...(await describeScope(view)),
    describeFindings(findings, checked, fails),
    ...(await suggestBases(folders, findings)),
    recalled > 0 && `Skipped ${plural(recalled, 'link')} that worked in a recent check.`,
    isRead && `The baseline ${isWritten ? 'now holds' : 'hides'} ${plural(known, 'known problem')}.`,
    gone > 0 && !partial && `It also lists ${plural(gone, 'problem')} no longer found.`,
    unchecked > 0 && `Not checked because of scope, scheme, rule or limit: ${plural(unchecked, 'link')}.`,
    partial && `The check is partial: ${partial}.`,
  ];
  const lines = summary.filter((line) => typeof line === 'string');
  return { findings, summary: lines, withWarnings: warnings, verbose, fails, withPaths: createPathNamer(folders) };
}

export function createOutput(files: UserFiles): JobOutput<CheckFormat> {
  let report: CheckReport | undefined;
  return {
    formats: CHECK_FORMATS,
    async *document(view, format, { verbose = false } = {}) {
      report = await makeReport(view, files, verbose);
      yield* formatCheck(report, format);
    },
    rewordFor: ({ check }) => createPathNamer(check?.folders ?? []),
    async conclude(_, { error }) {
      return { lines: error ? [] : (report?.summary ?? []), found: report?.findings.some(report.fails) };
    },
  };
}
