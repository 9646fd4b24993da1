/** Seeds for the carved formats that no fixture has, since no tool at hand writes them. */

/** Big-endian words. A string is a label: `name:` sets it to the offset there, and `name` is that offset. */
function assemble(start, words) {
  const labels = {};
  const values = words.filter((word, index) => {
    if (!String(word).endsWith(':')) return true;
    labels[word.slice(0, -1)] = start + 4 * (index - Object.keys(labels).length);
    return false;
  });
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(labels[value] ?? value, 4 * index);
  return bytes;
}

/** A grey GIMP image of 4 by 4 pixels: one layer and its mask, each of one run-length coded tile. */
export function xcfFile() {
  const name = [4, 0x6162_6300];
  const pixels = (of) => [
    [`${of}Hierarchy:`, 4, 4, 1, `${of}Level`, 0],
    [`${of}Level:`, 4, 4, `${of}Tile`, 0],
    [`${of}Tile:`, 0x7f00_1055],
  ];
  const words = [
    [4, 4, 1, 17, 4, 0x0100_0000, 0, 0, 'layer', 0, 0],
    ['layer:', 4, 4, 2, name, 0, 0, 'layerHierarchy', 'mask', pixels('layer')],
    ['mask:', 4, 4, name, 0, 0, 'maskHierarchy', pixels('mask')],
  ];
  return Buffer.concat([Buffer.from('gimp xcf v001\0'), assemble(14, words.flat(3))]);
}

/** A JPEG whose MPF segment lists a second picture behind it. */
export function multiPictureFile(jpeg) {
  const [segmentBytes, directoryAt] = [68, 10];
  const first = jpeg.length + segmentBytes;
  const head = [0xffe2_0000 + segmentBytes - 2, 0x4d50_4600, 0x4d4d_002a, 10];
  const directory = [1, 0xb002_0007, 32, 28, 0];
  const list = [0, first, 0, 0, 0, jpeg.length, first - directoryAt, 0];
  return Buffer.concat([jpeg.subarray(0, 2), assemble(0, [...head, ...directory, ...list]), jpeg.subarray(2), jpeg]);
}
