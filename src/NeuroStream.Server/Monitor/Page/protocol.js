// What the server's feed sends and is asked. It is private to this page, and changes with it.

/**
 * @typedef {{ start: number, length: number }} FloatRange Where an array lies among the frame's floats.
 * @typedef {(range: FloatRange) => Float32Array} Floats
 * @typedef {{ run: string, build: string, canControl: boolean, canArm: boolean, profiles: string[] }} Hello
 * @typedef {{ xUm: number, yUm: number, shank: number }} Site
 * @typedef {{ folder: string, lengthS: number, lostS: number }} Recording
 * @typedef {{ name: string, method: string, thresholdSigma: number, frozen: boolean, polarity: string, bad: number[], good: number[] }} Profile
 * @typedef {{ rateHz: FloatRange, noiseUv: FloatRange, thresholdUv: FloatRange, unwell: Record<number, string> }} Channels
 * @typedef {{ channel: number, verdict: string, unit: number | null, troughIndex: number, microvolts: FloatRange }} Waveform
 * @typedef {{ isContaminated: boolean, startS: number, endS: number, timesS: FloatRange }} RasterRow
 * @typedef {{ isWhole: boolean, channel: number, unit: number | null, rows: RasterRow[] }} Raster
 * @typedef {{ levelDb: number | null, startMs: number, stepMs: number, values: FloatRange }} Curve
 */

/**
 * @typedef {object} Stream
 * @property {string} name
 * @property {number} sampleRateHz
 * @property {string[]} channels
 * @property {(Site | null)[]} sites
 * @property {number[]} order The channels as the traces list them.
 * @property {number} historyMs
 * @property {Profile} startedWith
 */

/**
 * @typedef {object} Happening
 * @property {number} id Rises through a run.
 * @property {string} at The date and time.
 * @property {"trial" | "note" | "gap" | "fault" | "unit" | "info"} kind
 * @property {number} sample
 * @property {string} text
 * @property {number | null} endSample
 */

/**
 * @typedef {object} Status
 * @property {"connecting" | "running" | "stopped" | "ended" | "failed"} state
 * @property {boolean} isLive
 * @property {{ kind: string, message: string, isSevere: boolean }[]} faults
 * @property {string[]} notes
 * @property {boolean} canRecord
 * @property {number} gaps
 * @property {number | null} minutesLeft For the recording, or for one that began now.
 * @property {boolean} isDiskLow
 * @property {number} timeS
 * @property {number} gapS
 * @property {number} skippedS
 * @property {number | null} delayMs
 * @property {Recording | null} recording
 * @property {Profile} profile
 * @property {Sorting} sorting
 * @property {Loop | null} loop Null when there are no rules.
 */

/**
 * @typedef {object} Loop
 * @property {string | null} whyDisarmed Null while armed.
 * @property {boolean} isAtFault
 * @property {number} total
 * @property {number} maxTotal
 * @property {{ name: string, output: string, fired: number, sham: number, refused: { reason: string, count: number }[] }[]} rules
 * @property {string[]} notes
 */

/**
 * @typedef {object} Traces The newest columns.
 * @property {number} id Of the view that they were made for.
 * @property {boolean} isWhole
 * @property {number} endColumn
 * @property {number} count
 * @property {number} framesPerColumn
 * @property {FloatRange} marks Four each: columns from the end, row, microvolts, and 0 if rejected, 1 if kept or 2 for a copy.
 * @property {FloatRange | null} raw Row by row, a minimum and a maximum for each column.
 * @property {FloatRange | null} denoised
 */

/**
 * @typedef {object} Trial
 * @property {number} number
 * @property {number | null} levelDb
 * @property {string} label
 * @property {number | null} meanRateHz
 * @property {number | null} artifactScore
 * @property {boolean} isContaminated
 * @property {boolean} isComplete
 */

/**
 * @typedef {object} Threshold
 * @property {"found" | "no_response" | "below_levels" | "too_few_trials"} outcome
 * @property {string} summary
 * @property {number | null} thresholdDb
 * @property {number | null} ciLowDb
 * @property {number | null} ciHighDb
 * @property {boolean} isNarrowEnough
 * @property {{ levelDb: number, response: number, standardError: number | null }[]} levels
 * @property {FloatRange} fitted Evenly from the lowest level to the highest.
 */

/**
 * @typedef {object} FfrResult
 * @property {boolean} isPresent
 * @property {number} meanSrcc
 * @property {number} lagMs
 * @property {number | null} snrDb
 * @property {number} windowMs
 * @property {string[]} warnings
 * @property {{ startMs: number, srcc: number, isPresent: boolean }[]} windows
 * @property {Curve} average
 */

/**
 * @typedef {object} Answers
 * @property {string[]} conditions
 * @property {string[]} notes
 * @property {Curve[]} psths
 * @property {Curve[]} averages
 * @property {Threshold | null} spikes
 * @property {Threshold | null} evoked
 * @property {{ summary: string, trials: number, result: FfrResult | null } | null} ffr
 */

/**
 * @typedef {{ stage: string, isUnderWay: boolean, collectedS: number, wantedS: number, message: string }} Learning
 * @typedef {{ count: number, beingLost: number[], learning: Learning | null }} Sorting
 */

/**
 * @typedef {object} Unit
 * @property {number} number
 * @property {number} channel
 * @property {string | null} mixtureReason Null for a single unit.
 * @property {number} amplitudeUv
 * @property {number} isolation
 * @property {number} rateHz
 * @property {number} scale
 * @property {"steady" | "being_lost" | "silent"} state
 */

/**
 * @typedef {object} Units
 * @property {Unit[]} list
 * @property {{ unit: number, channels: number[], troughIndex: number, microvolts: FloatRange[] }[]} shapes Of the first few chosen.
 * @property {{ counts: FloatRange, binMs: number, refractoryMs: number, total: number, tooShort: number }} intervals Of all chosen.
 * @property {{ units: number[], lengthS: number, marks: FloatRange }} raster Two values a mark: seconds from now, and row.
 */

/**
 * @typedef {object} Frame Holds only the parts that have news.
 * @property {Hello} [hello]
 * @property {Stream} [stream]
 * @property {Status} [status]
 * @property {Happening[]} [events]
 * @property {Channels} [channels]
 * @property {Traces} [traces]
 * @property {Waveform[]} [waveforms]
 * @property {FloatRange} [audio]
 * @property {Trial[]} [trials]
 * @property {Raster} [raster]
 * @property {Answers} [answers]
 * @property {Units} [units]
 * @property {Waveform[]} [unitWaveforms]
 */

/**
 * @typedef {object} TraceView
 * @property {number} id
 * @property {number} firstChannel In the top row.
 * @property {number} rows
 * @property {boolean} raw
 * @property {boolean} denoised
 * @property {number} windowMs
 * @property {number} columns
 * @property {boolean} paused
 * @property {number} backMs
 */

/** @typedef {{ channel: number, listen: boolean, condition: number, traces: TraceView | null, units: number[] | null }} FeedRequest */

/**
 * @param {ArrayBuffer} message
 * @returns {{ frame: Frame, floats: Floats }} The arrays keep the whole message alive, so copy those that are kept for long.
 */
export function decode(message) {
  const textBytes = new DataView(message).getInt32(0, true);
  return {
    frame: JSON.parse(new TextDecoder().decode(new Uint8Array(message, 4, textBytes))),
    floats: (range) => new Float32Array(message, 4 + textBytes + 4 * range.start, range.length),
  };
}
