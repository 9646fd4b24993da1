import { isatty } from 'node:tty';
import { escapeText } from '../base/escape.js';
import { printStatus } from './output.js';

const REDRAW_MS = 200;
const BAR_WIDTH = 20;
const CLEAR_LINE = '\r\x1b[K';

function byteText(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

function durationText(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  return whole < 3600 ? `${Math.floor(whole / 60)} min ${whole % 60} s` : `${(whole / 3600).toFixed(1)} h`;
}

/** One redrawn line on standard error, with rate and time left. Silent unless that is a terminal. */
export class ProgressLine {
  private started = performance.now();
  private phase: string | undefined;
  private doneAtStart = 0;
  private drawnAt = this.started;
  private visible = false;

  constructor(readonly enabled: boolean = isatty(2) && process.env.TERM !== 'dumb') {}

  /** The rate counts from the start of a phase, so that what was done before it, as by an earlier run, is left out. */
  beginPhase(phase: string, done: number): void {
    if (phase === this.phase) return;
    this.phase = phase;
    this.started = performance.now();
    this.drawnAt = this.started;
    this.doneAtStart = done;
  }

  /** `done` and `total` are bytes. `total` is null while it is unknown. */
  update(label: string, done: number, total: number | null): void {
    const now = performance.now();
    if (!this.enabled || now - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = now;
    const rate = (done - this.doneAtStart) / ((now - this.started) / 1000);
    const parts = done === 0 && total === 0 ? [] : [byteText(done), `${byteText(rate)}/s`];
    if (total !== null && total > 0) {
      const share = Math.min(1, done / total);
      const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
      parts.unshift(`[${bar}] ${Math.floor(share * 100)}%`);
      if (rate > 0) parts.push(`${durationText(Math.max(0, total - done) / rate)} left`);
    }
    const line = [...parts, escapeText(label)].join('  ');
    printStatus(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.visible = true;
  }

  /** Call before printing anything else, and at the end. */
  clear(): void {
    if (this.visible) printStatus(CLEAR_LINE);
    this.visible = false;
  }
}
