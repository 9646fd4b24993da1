/** A repair that is wrong would leave the code behind its checksum unfuzzed, and nothing else would show it. */
import { expect, it } from 'vitest';
import { readTable } from '../../dist/volume/table.js';
import { diskOf } from '../../fuzz/checks.mjs';
import { Edits, repairSeals } from '../../fuzz/mutate.mjs';
import { mount, streamsOf } from '../../fuzz/read-volume.mjs';
import { loadVolume } from '../../fuzz/targets/file-systems.mjs';
import { volumes } from '../../fuzz/targets/volumes.mjs';

/** What `read` gives for the sound specimen, with a bit of each place changed, and with its checksums repaired too. */
function outcomes(specimen, places, read) {
  const edits = new Edits(specimen.bytes);
  const sound = read();
  for (const at of places) edits.write(at, [specimen.bytes[at] ^ 1]);
  const broken = read();
  repairSeals(specimen, edits);
  return { sound, broken, repaired: read() };
}

function trustIn({ type, bytes }) {
  const warnings = [];
  const warn = ({ message }) => warnings.push(message);
  const fs = mount(type, diskOf(bytes), warn);
  const files = [...streamsOf(fs, warn), ...(fs.journalFiles?.() ?? [])];
  return { warnings, integrities: files.map(({ layout }) => layout.integrity) };
}

it.each([
  // An inode's owner, a last mount point, a serial number and a reserved field.
  ['ext4-basic', ({ start, end }) => ({ 256: start + 2, 1020: start + 0x88 })[end - start]],
  ['journal-stories', ({ start, end }) => (end - start === 256 ? start + 2 : undefined)],
  ['exfat-tree', ({ start }) => (start === 0 ? 100 : start + 6)],
])('repairs the checksums of %s', (name, placeIn) => {
  const specimen = loadVolume(`images/${name}.img.br`);
  const places = specimen.seals.map(placeIn).filter((at) => at !== undefined);
  const { sound, broken, repaired } = outcomes(specimen, places, () => trustIn(specimen));
  expect(broken).not.toEqual(sound);
  expect(repaired).toEqual(sound);
});

it('repairs the checksums of a GPT', () => {
  const specimen = volumes.load('images/disk-gpt.img.br');
  const read = () => readTable(diskOf(specimen.bytes)).warnings.length;
  expect(outcomes(specimen, [512 + 56], read)).toEqual({ sound: 0, broken: 1, repaired: 0 });
});
