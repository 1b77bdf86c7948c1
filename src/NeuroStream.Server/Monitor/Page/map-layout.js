// Where each channel's tile goes. Sites keep their neighbours, but distances are evened out, since a probe is too thin to draw to scale.

/** @import { Site } from "./protocol.js" */
/** @typedef {{ channel: number, column: number, row: number }} Cell */
/** @typedef {{ cells: Cell[], columns: number, rows: number }} Block */
/** @typedef {{ x: number, y: number }} Corner */
/** @typedef {{ width: number, height: number, gap: number, heading: number }} Room */
/** @typedef {Corner & { width: number, first: number, last: number }} Heading The room above a block, and the channels at its ends. */
/** @typedef {{ corners: Corner[], width: number, height: number, headings: Heading[], caption: string }} Layout */

/** Of a tile that suits a name. */
const ASPECT = 1.6;
/** Sites this share of the least spacing apart may share a row or a column, and still cannot share a tile. */
const SAME_LINE = 0.7;
/** A probe is turned or cut into strips only if its tiles gain this much. */
const TURN_GAIN = 1.3;
const CUT_GAIN = 1.25;
const MOST_STRIPS = 16;
const NAMED_WIDTH_REM = 2.7;
const NAMED_HEIGHT_REM = 0.78;
const MOST_WIRES_IN_BUNDLE = 4;

/**
 * Tiles in reading order.
 * @param {number} count
 * @param {number} left The room kept for the rows' names.
 * @param {number} width
 * @param {number} height
 * @returns {Layout}
 */
export function inRows(count, left, width, height) {
  // A power of two, so that connectors and shanks line up in rows.
  const columns = Math.min(count, 2 ** Math.max(0, Math.round(Math.log2(Math.sqrt((count * width) / height / ASPECT)))));
  const tile = { width: (width - left) / columns, height: height / Math.ceil(count / columns) };
  const corners = Array.from({ length: count }, (_, i) => ({
    x: left + (i % columns) * tile.width,
    y: Math.floor(i / columns) * tile.height,
  }));
  return { ...tile, corners, headings: [], caption: "" };
}

export class ProbeLayout {
  /** @type {Block[]} */
  #shanks;
  /** @type {number[]} */
  #unplaced = [];
  #hasTip;

  /** @param {(Site | null)[]} sites */
  constructor(sites) {
    /** @type {Map<number, (Site & { channel: number })[]>} */
    const byShank = new Map();
    for (const [channel, site] of sites.entries()) {
      if (!site) this.#unplaced.push(channel);
      else if (byShank.has(site.shank)) byShank.get(site.shank)?.push({ ...site, channel });
      else byShank.set(site.shank, [{ ...site, channel }]);
    }
    this.#shanks = [...byShank].sort(([a], [b]) => a - b).map(([, placed]) => this.#upright(placed));
    this.#hasTip = this.#shanks.some((shank) => shank.cells.length > MOST_WIRES_IN_BUNDLE);
  }

  /**
   * The probe stands upright if its tiles then have room for names, and is otherwise turned, and then cut.
   * @param {number} width
   * @param {number} height
   * @param {number} rem The font size.
   * @param {number} heading The room above each block; 0 for none.
   * @returns {Layout}
   */
  fit(width, height, rem, heading) {
    const room = { width, height, gap: 0.5 * rem, heading };
    const upright = this.#withUnplaced(this.#shanks);
    const rest = this.#unplaced.length ? "; last, no site" : "";
    if (!this.#hasTip) return { ...place(upright, room, bestAcross(upright, room)), caption: `By bundle${rest}` };

    let best = { ...place(upright, room, upright.length), caption: "Probe, tip at the bottom" };
    for (let strips = 1; strips <= MOST_STRIPS && (best.width < NAMED_WIDTH_REM * rem || best.height < NAMED_HEIGHT_REM * rem); strips++) {
      const turned = place(this.#withUnplaced(this.#shanks.flatMap((shank) => cut(onItsSide(shank), strips))), room, 1);
      const worth = turned.worth / (strips > 1 ? TURN_GAIN * CUT_GAIN : TURN_GAIN);
      const caption = strips > 1 ? `Probe, tip at the top left, ${strips} strips a shank` : "Probe, tip at the left";
      if (worth > best.worth) best = { ...turned, worth, caption };
    }
    return { ...best, caption: best.caption + rest };
  }

  /** @param {(Site & { channel: number })[]} sites */
  #upright(sites) {
    const span = SAME_LINE * leastSpacing(sites);
    const columns = lines(
      sites.map((site) => site.xUm),
      span,
    );
    const rows = lines(
      sites.map((site) => -site.yUm),
      span,
    );
    /** @type {Map<string, Cell>} */
    const cells = new Map();
    for (const { channel, xUm, yUm } of sites) {
      const cell = { channel, column: columns.get(xUm) ?? 0, row: rows.get(-yUm) ?? 0 };
      // Two channels at one place must both stay in reach.
      while (cells.has(`${cell.column} ${cell.row}`)) cell.column++;
      cells.set(`${cell.column} ${cell.row}`, cell);
    }
    return blockOf([...cells.values()]);
  }

  /** @param {Block[]} blocks */
  #withUnplaced(blocks) {
    const { columns, rows } = largest(blocks);
    const all = [...blocks];
    for (let at = 0; at < this.#unplaced.length; at += columns * rows) {
      const channels = this.#unplaced.slice(at, at + columns * rows);
      all.push(blockOf(channels.map((channel, i) => ({ channel, column: i % columns, row: Math.floor(i / columns) }))));
    }
    return all;
  }
}

/** @param {Cell[]} cells */
function blockOf(cells) {
  const count = (/** @type {"column" | "row"} */ key) => cells.reduce((most, cell) => Math.max(most, cell[key] + 1), 1);
  return { cells, columns: count("column"), rows: count("row") };
}

/** @param {Block[]} blocks */
function largest(blocks) {
  const most = (/** @type {"columns" | "rows"} */ key) => blocks.reduce((size, block) => Math.max(size, block[key]), 1);
  return { columns: most("columns"), rows: most("rows") };
}

/** @param {Site[]} sites */
function leastSpacing(sites) {
  const rising = [...sites].sort((a, b) => a.yUm - b.yUm);
  let least = Number.POSITIVE_INFINITY;
  for (const [i, site] of rising.entries()) {
    for (let j = i + 1; j < rising.length && rising[j].yUm - site.yUm < least; j++) {
      const distance = Math.hypot(rising[j].xUm - site.xUm, rising[j].yUm - site.yUm);
      if (distance > 0) least = Math.min(least, distance);
    }
  }
  return least;
}

/**
 * Numbers the rows or columns that positions fall into.
 * @param {number[]} positions
 * @param {number} span The most that one of them covers.
 */
function lines(positions, span) {
  const rising = [...new Set(positions)].sort((a, b) => a - b);
  /** @type {Map<number, number>} */
  const lineOf = new Map();
  let start = rising[0];
  let line = 0;
  for (const position of rising) {
    if (position - start >= span) {
      start = position;
      line++;
    }
    lineOf.set(position, line);
  }
  return lineOf;
}

/** @param {Block} block Turned clockwise, so that its tip is at the left. */
function onItsSide(block) {
  return blockOf(block.cells.map(({ channel, column, row }) => ({ channel, column: block.rows - 1 - row, row: column })));
}

/**
 * @param {Block} block
 * @param {number} count
 */
function cut(block, count) {
  const length = Math.ceil(block.columns / count);
  const strips = Array.from({ length: count }, (_, strip) => block.cells.filter((cell) => Math.floor(cell.column / length) === strip));
  return strips
    .filter((cells) => cells.length > 0)
    .map((cells) => blockOf(cells.map((cell) => ({ ...cell, column: cell.column % length }))));
}

/**
 * @param {{ columns: number, rows: number }} block The largest.
 * @param {number} count Of blocks.
 * @param {Room} room
 * @param {number} across Blocks to a line.
 */
function tileSize({ columns, rows }, count, { width, height, gap, heading }, across) {
  const down = Math.ceil(count / across);
  const gapX = Math.min(gap, (0.2 * width) / across);
  const gapY = heading > 0 ? 0 : Math.min(gap, (0.2 * height) / down);
  const stepX = (width + gapX) / across;
  const stepY = (height + gapY) / down;
  const tile = { width: (stepX - gapX) / columns, height: (stepY - gapY - heading) / rows };
  return { ...tile, stepX, stepY, worth: Math.min(tile.width / ASPECT, tile.height) };
}

/**
 * How many blocks to a line make the tiles largest.
 * @param {Block[]} blocks
 * @param {Room} room
 */
function bestAcross(blocks, room) {
  const block = largest(blocks);
  const worths = blocks.map((_, i) => tileSize(block, blocks.length, room, i + 1).worth);
  return 1 + worths.indexOf(Math.max(...worths));
}

/**
 * Sets blocks out in reading order.
 * @param {Block[]} blocks
 * @param {Room} room
 * @param {number} across
 */
function place(blocks, room, across) {
  const { heading } = room;
  const { width, height, stepX, stepY, worth } = tileSize(largest(blocks), blocks.length, room, across);
  /** @type {Corner[]} */
  const corners = [];
  /** @type {Heading[]} */
  const headings = [];
  for (const [i, block] of blocks.entries()) {
    const x = (i % across) * stepX;
    const y = Math.floor(i / across) * stepY;
    for (const { channel, column, row } of block.cells) corners[channel] = { x: x + column * width, y: y + heading + row * height };
    const top = block.cells.filter((cell) => cell.row === 0).sort((a, b) => a.column - b.column);
    if (heading > 0 && top.length > 0) {
      headings.push({ x, y, width: block.columns * width, first: top[0].channel, last: top[top.length - 1].channel });
    }
  }
  return { corners, headings, width, height, worth };
}
