// npm run fuzz -- [--cases N] [--seed N] [--only INDEX] [target...]
import { parseArgs } from 'node:util';
import { supervise } from './supervise.mjs';
import { jobFor, TARGETS } from './targets.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    cases: { type: 'string', default: '250000' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string' },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
if (
  !names.every((name) => Object.hasOwn(TARGETS, name)) ||
  !Object.values(values).every((text) => /^\d+$/.test(text))
) {
  console.error(`usage: npm run fuzz -- [--cases N] [--seed N] [--only INDEX] [${Object.keys(TARGETS).join('|')}]...`);
  process.exit(1);
}

const row = ([name, ...cells]) =>
  console.log(name.padEnd(12) + cells.map((cell) => String(cell).padStart(12)).join(''));

/** Faults that come from one place are of one kind, and the first of each is shown. */
function showFaults(name, faults) {
  const kinds = new Map();
  for (const one of faults) {
    const kind = one.fault.slice(0, 8) + (/^ +at .*file:.*/m.exec(one.fault)?.[0] ?? '');
    kinds.set(kind, [...(kinds.get(kind) ?? []), one]);
  }
  for (const [{ index, specimen, fault }, ...alike] of kinds.values()) {
    console.log(
      `\nnpm run fuzz -- --seed ${values.seed} --only ${index} ${name}  # ${specimen}; ${alike.length} more alike`,
    );
    console.log(`${fault.slice(0, 2500)}\n`);
  }
}

const total = { cases: 0, faults: 0 };
row(['target', 'cases', 'refused', 'faults', 'CPU s', 'slowest s', 'its index', 'peak MB']);
for (const name of names) {
  const only = values.only === undefined ? {} : { first: Number(values.only), end: Number(values.only) + 1 };
  const { cases, refused, faults, seconds, slowest, bytes } = await supervise({
    ...jobFor(name, values.seed, Number(values.cases), names),
    ...only,
  });
  const costs = [seconds.toFixed(1), slowest.seconds.toFixed(2), slowest.index ?? '', Math.round(bytes / 1e6)];
  row([name, cases, refused, faults.length, ...costs]);
  showFaults(name, faults);
  total.cases += cases;
  total.faults += faults.length;
}
console.log(`${total.cases} cases, ${total.faults} faults`);
process.exitCode = total.faults === 0 ? 0 : 1;
