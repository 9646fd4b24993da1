import { ACTIVITY_END_YEAR } from '../../limits/html.js';
import { countText } from './shared-views.js';

const HOUR = 3_600_000;
const HOURS = Date.UTC(ACTIVITY_END_YEAR, 0) / HOUR;
const FEWEST_BARS = 24;
const MOST_BARS = 120;
const AXIS_LABELS = 4;
/** A few files from a wrong clock would squeeze all the others into one bar. */
const OUTLIER_SHARE = 0.005;

interface Unit {
  name: string;
  barOf(hour: number): number;
  /** The start of ISO 8601 that names a bar. */
  textOf(bar: number): string;
}

const iso = (milliseconds: number, length: number): string => new Date(milliseconds).toISOString().slice(0, length);
const yearOf = (hour: number): number => new Date(hour * HOUR).getUTCFullYear();

const UNITS: readonly Unit[] = [
  { name: 'hour', barOf: (hour) => hour, textOf: (bar) => iso(bar * HOUR, 13) },
  { name: 'day', barOf: (hour) => Math.floor(hour / 24), textOf: (bar) => iso(bar * 24 * HOUR, 10) },
  {
    name: 'month',
    barOf: (hour) => yearOf(hour) * 12 + new Date(hour * HOUR).getUTCMonth(),
    textOf: (bar) => iso(Date.UTC(Math.floor(bar / 12), bar % 12), 7),
  },
  { name: 'year', barOf: yearOf, textOf: String },
];

interface Bar {
  period: string;
  live: number;
  deleted: number;
}

/** Counts files by the hour of their last modification. */
export class Activity {
  private readonly live = new Uint32Array(HOURS);
  private readonly deleted = new Uint32Array(HOURS);
  private counted = 0;
  private outside = 0;
  private undated = 0;

  add(seconds: number | null, isDeleted: boolean): void {
    const hour = seconds === null ? null : Math.floor(seconds / 3600);
    if (hour === null) this.undated++;
    else if (hour < 0 || hour >= HOURS) this.outside++;
    else {
      (isDeleted ? this.deleted : this.live)[hour]++;
      this.counted++;
    }
  }

  /** Null where no file has a usable time. */
  chart(): object | null {
    if (this.counted === 0) return null;
    const hours: number[] = [];
    for (let hour = 0; hour < HOURS; hour++) if (this.live[hour] + this.deleted[hour] > 0) hours.push(hour);
    const [start, end] = [this.pastOutliers(hours), this.pastOutliers(hours.toReversed())];
    const unit = UNITS.find(({ barOf }) => barOf(end) - barOf(start) < MOST_BARS) ?? UNITS[UNITS.length - 1];
    // The outliers that fit at this scale are shown after all, the latest first.
    const last = unit.barOf(hours.findLast((hour) => unit.barOf(hour) - unit.barOf(start) < MOST_BARS) ?? end);
    const lastBar = Math.max(last, unit.barOf(end));
    const firstBar = unit.barOf(Math.min(start, hours.find((hour) => lastBar - unit.barOf(hour) < MOST_BARS) ?? start));
    const span = lastBar - firstBar + 1;
    const length = Math.max(span, FEWEST_BARS);
    const first = firstBar - ((length - span) >> 1);
    const bars = Array.from(
      { length },
      (_, index): Bar => ({ period: unit.textOf(first + index), live: 0, deleted: 0 }),
    );
    let outside = this.outside;
    for (const hour of hours) {
      const bar = bars[unit.barOf(hour) - first];
      if (bar === undefined) outside += this.live[hour] + this.deleted[hour];
      else {
        bar.live += this.live[hour];
        bar.deleted += this.deleted[hour];
      }
    }
    return { unit: unit.name, outside, undated: this.undated, ...drawing(bars) };
  }

  private pastOutliers(hours: readonly number[]): number {
    let passed = 0;
    for (const hour of hours) {
      passed += this.live[hour] + this.deleted[hour];
      if (passed > this.counted * OUTLIER_SHARE) return hour;
    }
    return hours[0];
  }
}

function percent(share: number): string {
  return `${Number((share * 100).toFixed(3))}%`;
}

function labelOf(period: string): string {
  return period.includes('T') ? `${period.replace('T', ' ')}:00` : period;
}

function drawing(bars: readonly Bar[]): object {
  const highest = Math.max(...bars.map(({ live, deleted }) => live + deleted));
  const step = 10 ** Math.max(0, Math.floor(Math.log10(highest / 2)) - (highest < 40 ? 1 : 0));
  const top = Math.ceil(highest / 2 / step) * step * 2;
  // One file among a million still shows.
  const heightOf = (count: number): number => (count === 0 ? 0 : Math.max(count / top, 0.01));
  const width = 1 / bars.length;
  return {
    scale: [top, top / 2, 0].map(countText),
    bars: bars.flatMap(({ period, live, deleted }, index) =>
      live + deleted === 0
        ? []
        : {
            period,
            label: labelOf(period),
            live,
            deleted,
            x: percent((index + 0.1) * width),
            width: percent(width * 0.8),
            liveY: percent(1 - heightOf(live)),
            liveHeight: percent(heightOf(live)),
            deletedY: percent(1 - heightOf(live) - heightOf(deleted)),
            deletedHeight: percent(heightOf(deleted)),
          },
    ),
    labels: Array.from({ length: AXIS_LABELS }, (_, label) => {
      const index = Math.floor(((label + 0.5) * bars.length) / AXIS_LABELS);
      return { x: percent((index + 0.5) * width), text: labelOf(bars[index].period) };
    }),
  };
}
