// An Arduino Uno that runs the firmware in the folder given, with its serial port on standard input and output.
// Standard error gets "booted" once the firmware speaks, and "pin PIN LEVEL MS" for each change, in the chip's own time.
const fs = require("node:fs");
const path = require("node:path");

const folder = process.argv[2];
const avr = require(path.join(folder, "avr8js"));
const cyclesPerMs = 16_000;

const flash = new Uint8Array(32_768);
for (const line of fs.readFileSync(path.join(folder, "StandardFirmata.cpp.hex"), "ascii").split(/\s+/)) {
  const record = Buffer.from(line.slice(1), "hex");
  if (record[3] === 0) flash.set(record.subarray(4, 4 + record[0]), record.readUInt16BE(1));
}

const cpu = new avr.CPU(new Uint16Array(flash.buffer));
new avr.AVRTimer(cpu, avr.timer0Config);
for (const [config, firstPin, count] of [[avr.portDConfig, 0, 8], [avr.portBConfig, 8, 6], [avr.portCConfig, 14, 6]]) {
  const port = new avr.AVRIOPort(cpu, config);
  const levels = Array(count).fill(0);
  port.addListener(() => {
    for (let bit = 0; bit < count; bit++) {
      const level = [avr.PinState.High, avr.PinState.InputPullUp].includes(port.pinState(bit)) ? 1 : 0;
      if (level !== levels[bit]) fs.writeSync(2, `pin ${firstPin + bit} ${level} ${cpu.cycles / cyclesPerMs}\n`);
      levels[bit] = level;
    }
  });
}

let bootedAt = null;
const usart = new avr.AVRUSART(cpu, avr.usart0Config, 1000 * cyclesPerMs);
usart.onByteTransmit = (byte) => {
  if (bootedAt === null) fs.writeSync(2, "booted\n");
  bootedAt ??= performance.now() - cpu.cycles / cyclesPerMs;
  fs.writeSync(1, Buffer.from([byte]));
};

const unread = [];
process.stdin.on("data", (bytes) => unread.push(...bytes));
process.stdin.on("end", () => process.exit());

function runOneMillisecond() {
  for (const end = cpu.cycles + cyclesPerMs; cpu.cycles < end; cpu.tick()) {
    if (unread.length > 0 && usart.writeByte(unread[0])) unread.shift();
    avr.avrInstruction(cpu);
  }

  // It boots as fast as it can, and from then on is never ahead of the clock.
  if (bootedAt !== null && cpu.cycles / cyclesPerMs > performance.now() - bootedAt) setTimeout(runOneMillisecond, 1);
  else setImmediate(runOneMillisecond);
}

runOneMillisecond();
