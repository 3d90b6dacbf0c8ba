import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { chartOf } from './chart.ts';
import { cellsOf, READING_HEADINGS, readingCells, TABLE_HEADINGS } from './report.ts';
import { ROOT } from './root.ts';
import type { Settings } from './settings.ts';
import type { NamedReading } from './suites/suite.ts';
import type { Standing } from './targets.ts';

const [START, END] = ['<!-- results: written by npm run bench -- --publish -->', '<!-- end of results -->'];

export function conditionsOf({ scale, threads, runs }: Settings): string {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'packages/bench/package.json'), 'utf8'));
  const machine = `${cpus().length} cores of ${cpus()[0]?.model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return [
    `Scale ${scale}, ${threads} threads on each side, medians of ${runs} runs (${Math.ceil(runs / 2)} in the slow suites, and ${3 * runs} of a process's start).`,
    `${machine}, ${type()}, Node ${process.versions.node}.`,
    `@duckdb/node-api ${dependencies['@duckdb/node-api']}, AlaSQL ${dependencies.alasql}.`,
  ].join('\n');
}

/** Two columns of text, and then figures. */
function tableOf(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const alignments = headings.map((_, i) => (i < 2 ? '---' : '--:'));
  return [headings, alignments, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** The page with new results between its markers. */
export function withResults(
  page: string,
  standings: readonly Standing[],
  readings: readonly NamedReading[],
  conditions: string,
): string {
  const [from, to] = [page.indexOf(START), page.indexOf(END)];
  if (from < 0 || to < from) throw new Error(`the page needs the lines ${START} and ${END}`);
  const tables = [
    tableOf(TABLE_HEADINGS, standings.map(cellsOf)),
    tableOf(READING_HEADINGS, readings.map(readingCells)),
  ];
  const chart = '![The ratios of the table, on a logarithmic axis](performance.svg)';
  return page.slice(0, from) + [START, chart, ...tables, conditions, page.slice(to)].join('\n\n');
}

export function publish(standings: readonly Standing[], readings: readonly NamedReading[], settings: Settings): void {
  const page = join(ROOT, 'docs/performance.md');
  writeFileSync(page, withResults(readFileSync(page, 'utf8'), standings, readings, conditionsOf(settings)));
  writeFileSync(join(ROOT, 'docs/performance.svg'), chartOf(standings));
}
