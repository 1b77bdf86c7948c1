# Written by src/python/generate.py from proto/. Do not edit.
"""What the service answers, as plain classes.

A value that is absent is None, one of a fixed set is a word in lower case, and a list of numbers is a NumPy array.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

ChannelHealth = Literal[
    "unspecified", "good", "dead", "noisy", "hum", "saturated", "marked_bad", "open"
]
FaultKind = Literal[
    "unspecified", "source_silent", "source_failed", "denoiser_behind", "denoiser_failed", "disk_slow", "disk_low",
    "recording_gap", "recording_failed"
]
LearningStage = Literal[
    "unspecified", "collecting", "computing", "done", "failed"
]
MarkerKind = Literal[
    "unspecified", "note", "trial", "ttl_rise", "ttl_fall"
]
Overrule = Literal[
    "unspecified", "automatic", "bad", "good"
]
State = Literal[
    "unspecified", "connecting", "running", "stopped", "ended", "failed"
]
ThresholdMethod = Literal[
    "unspecified", "knee", "waveform"
]
ThresholdStatus = Literal[
    "unspecified", "found", "no_response", "below_levels", "too_few_trials"
]
UnitState = Literal[
    "unspecified", "steady", "being_lost", "silent"
]
UnusableCause = Literal[
    "unspecified", "warm_up", "excluded", "gap", "not_finite", "saturated", "flat", "blanked"
]


@dataclass(frozen=True, eq=False)
class Status:
    """The service at one moment. Counts are since it started."""

    version: str
    """The service's version."""
    state: State
    """What acquisition is doing."""
    healthy: bool
    """What the health check says: false while connecting, after a device has ended, and during a severe fault."""
    faults: list[Fault]
    """What is wrong now."""
    source: str
    """The source's name; empty while connecting."""
    channels: int
    """0 while connecting."""
    sample_rate_hz: float
    """0 while connecting."""
    frames: int
    """Frames acquired. A frame is one sample of every channel; gaps do not count."""
    next_sample: int
    """The present: the sample after the last one acquired."""
    settled_sample: int
    """Every event before this sample has been judged."""
    gaps: int
    """How often the source has lost samples."""
    gap_frames: int
    """The length of all gaps."""
    skipped_frames: int
    """Frames that were acquired but not denoised, because the denoiser was behind or had failed."""
    backlog_frames: int
    """Frames that wait for the denoiser."""
    spikes: int
    """Accepted spikes."""
    rejected_events: int
    """Events that were detected and rejected."""
    trials: int
    """Trials whose window has ended."""
    verdict_delay_ms: float
    """The most signal that must follow a trough before its verdict."""
    processing_delay_ms: float
    """From a block's arrival to its spikes being queued for clients; the mean over the last second."""
    clients: int
    """Open streams."""
    profile: str
    """The profile's name."""
    thresholds_frozen: bool
    """True while thresholds are frozen."""
    notes: list[str]
    """Settings that may not do what was meant, such as steps that cannot help with so few channels."""
    recording: Recording | None
    """Absent when not recording."""
    clock_drift_ppm: float | None
    """How much faster the device's clock runs than the service's machine's, in parts per million. Absent for a file,
    and for about the first half minute."""
    copies: int
    """Spikes seen again on a neighbouring site. They are in neither `spikes` nor `rejected_events`."""
    units: int
    """How many units spikes are being sorted into. UnitService has each one."""
    units_being_lost: NDArray[np.int64]
    """The numbers of those that are being lost."""
    sorted_spikes: int
    """Those of `spikes` that were given to a unit."""
    learning: Learning | None
    """The latest learning of units; absent if there has been none."""
    closed_loop: ClosedLoop | None
    """Whether closed-loop rules are armed, and what they have done; absent if there have been none."""
    second_clock: SecondClock | None
    """Absent unless the service has a sync line (`serve --sync-ttl` or `--sync-channel`)."""


@dataclass(frozen=True, eq=False)
class Description:
    """What the source holds."""

    name: str
    """The source's name."""
    sample_rate_hz: float
    """The true rate, which is often no whole number."""
    live: bool
    """True for a device; false for a file or the synthetic booth."""
    channels: list[Channel]
    """In order of index."""


@dataclass(frozen=True, eq=False)
class Answers:

    trials: int
    """How many trials have been seen, whether or not they could be used."""
    last_trial_sample: int
    """The start of the latest of them."""
    conditions: list[ConditionAnswer]
    """By masker and then frequency."""
    target_interval_db: float
    """The target that was applied."""
    evoked_can_stop: bool
    """Every condition tried so far has an evoked threshold that is narrow enough, so the experiment can stop."""
    spikes_can_stop: bool
    """The same for the thresholds of the spike rate."""
    ffr: FfrAnswer | None
    """Present when the service was given --stimulus."""
    notes: list[str]
    """Which trials were left out, and why."""
    units: list[UnitAnswer]
    """While spikes are sorted, each unit's own thresholds, by unit and then condition. They do not bear on
    spikes_can_stop."""
    units_behind: int
    """Many units are fitted in turn, so that they never hold up the other answers. This many do not hold their latest
    trial yet, and further messages follow until it is 0."""


@dataclass(frozen=True, eq=False)
class Units:
    """The units at one moment."""

    units: list[Unit]
    """By number; empty when spikes are not being sorted."""
    from_sample: int
    """The first sample that they decided."""
    learning: Learning | None
    """The latest learning; absent if there has been none."""


@dataclass(frozen=True, eq=False)
class Event:
    """Something that happened, other than a spike."""

    what: str | None
    """The name of the one alternative below that is not None."""
    sample: int
    """When it happened or began."""
    marker: Marker | None
    """From the source, a trigger or a client."""
    gap: Gap | None
    """The source lost samples."""
    health: HealthChange | None
    """A channel's health changed."""
    unusable: UnusableSpan | None
    """Some channels could not detect spikes."""
    profile: ProfileChange | None
    """A new profile decides from this sample on."""
    state: StateChange | None
    """Acquisition started, stopped or ended."""
    recording: RecordingChange | None
    """A recording began or ended."""
    fault: FaultChange | None
    """A fault began or ended."""
    units: UnitsChange | None
    """Other units decide from this sample on."""
    unit_state: UnitStateChange | None
    """A unit is being lost, has fallen silent, or is steady again."""
    learning: Learning | None
    """The learning of units reached another stage."""


@dataclass(frozen=True, eq=False)
class Trial:
    """What happened in a trial's window, which the profile's "trials" section sets."""

    index: int
    """Counts the service's trials from 0, in the order they were marked."""
    sample: int
    """The trial's start."""
    name: str
    """Its label."""
    attributes: dict[str, str]
    """As marked."""
    window_start_sample: int
    """The window's first sample."""
    window_end_sample: int
    """The sample after its last."""
    rates: Rates
    """For every channel."""
    artifact_score: float
    """0 when clean, and about 1 more for each tenfold rise in common noise power; NaN if none of the window was
    seen."""
    contaminated: bool
    """True when the score is above the profile's limit: repeat this trial."""
    complete: bool
    """False when part of the window lay outside the signal, or the trial was marked over 10 s late."""
    units: NDArray[np.int64]
    """The numbers of the units that were in use during the window, in rising order. Empty while spikes are not
    sorted."""
    unit_rates: Rates | None
    """For each of those units. Its usable time is that of its main channel, while the unit was in use."""
    unsorted_spikes: int | None
    """The spikes in `rates` that belong to no unit. Absent while spikes are not sorted."""


@dataclass(frozen=True, eq=False)
class Decision:
    """What came of a rule's condition being met."""

    sample: int
    """Where the trigger was due: at the match, or the rule's delay after it."""
    rule: str
    """The rule's name."""
    outcome: str
    """"fired", "sham", or the reason for a refusal: "lockout", "blanked", "gap", "artifact", "bad_channel", "warm_up",
    "no_unit", "gate", "rate_limit", "total_limit", "disarmed", "stale", "unknown_age", "busy" or "output_fault". More
    may be added."""
    matched_sample: int
    """Where the condition was met."""
    age_ms: float | None
    """How long after its sample was taken it was decided; absent if it was refused before that mattered."""


@dataclass(frozen=True, eq=False)
class Fault:
    """Something that is wrong with the service."""

    kind: FaultKind
    """Which part is at fault."""
    message: str
    """The cause and the remedy, for people."""
    severe: bool
    """True when signal or spikes are being lost; false for a warning."""


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording."""

    folder: str
    """Its path on the service's machine."""
    first_sample: int
    """The service's number for its first frame, or until there is one, for the frame that is due."""
    frames: int
    """Frames written."""
    lost_frames: int
    """Frames lost to a slow disk."""
    queued_bytes: int
    """Signal that waits for the disk."""
    disk_free_bytes: int | None
    """Absent where the file system does not say."""
    disk_minutes_left: float | None
    """How much more signal that would hold."""


@dataclass(frozen=True, eq=False)
class Learning:
    """One run of learning units."""

    stage: LearningStage
    """How far it has come."""
    collected_s: float
    """The signal collected so far."""
    wanted_s: float
    """The signal asked for."""
    message: str
    """The stage in words; for a failure, the cause."""


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """The state of the closed loop."""

    armed: bool
    """Whether the rules may fire."""
    why_disarmed: str
    """Why not; empty while armed."""
    total: int
    """The triggers handed to any output since the service started."""
    max_total: int
    """The limit on that total."""
    rules: list[RuleCounts]
    """Each rule in force."""
    notes: list[str]
    """What keeps rules from firing, such as a gate's line that has not been seen."""


@dataclass(frozen=True, eq=False)
class SecondClock:
    """Another device's clock, tied to the stream by a sync line that both share."""

    tied: bool
    """True while that device's events can be placed."""
    pairs: int
    """Sync edges that both devices saw."""
    residual_us: float | None
    """The RMS distance of the last 30 edges from where the pairs before them put them. Absent before the first pair."""
    last_pair_age_s: float | None
    """Signal since the last pair."""
    drift_ppm: float | None
    """How much faster the other clock runs than the stream's stated rate, in parts per million."""
    missed_here: int
    """Edges that the other device reported, and that have found none in the stream."""
    missed_there: int
    """Edges of the stream, between two pairs, that the other device did not report."""
    placed: int
    """Events that were given their samples."""
    waiting: int
    """Events that wait for their samples, or for the clocks to be tied."""
    unplaced: int
    """Events that could not be placed, and became notes."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One electrode."""

    index: int
    """Counted from 0."""
    name: str
    """The device's name for it."""
    health: ChannelHealth
    """Only a good channel is in the reference and the detector."""
    overrule: Overrule
    """What the operator has said of it."""
    noise_uv: float
    """The noise's standard deviation; 0 until it is known."""
    threshold_uv: float
    """The detection threshold; 0 until it is known. Where the profile has a matched filter, it applies after that, and
    so is not its multiple of noise_uv."""
    site: Site | None
    """Absent where the geometry is not known."""
    connected: bool
    """False for an input that the probe's description leaves out or calls unconnected."""
    sample_shift: float
    """How late in each frame it is sampled, from 0 up to 1 sample, where it shares a converter with others."""
    points_other_way: bool
    """Most of its large spikes point the way that the profile's detection.polarity leaves out."""


@dataclass(frozen=True, eq=False)
class ConditionAnswer:
    """The trials of one masker and frequency."""

    masker: str
    """Empty if the trials name none. A word given in place of a frequency, such as "click", is added here."""
    frequency_hz: float | None
    evoked: ThresholdAnswer | None
    """From the average field potential. Absent until a trial with a level has given a sweep."""
    spikes: ThresholdAnswer | None
    """From the mean spike rate of the channels in the trial window. Its levels are the rate-level function."""
    psths: list[LevelTrace]
    """The mean spike rate of one channel in hertz, in bins of time, for each level."""
    evoked_averages: list[LevelTrace]
    """The average field potential in microvolts, band-passed and not referenced, for each level."""


@dataclass(frozen=True, eq=False)
class FfrAnswer:
    """The frequency-following response in the trials that have a stimulus and are not labelled contaminated."""

    positive_trials: int
    """A trial that states no polarity counts as positive, and is left out once two polarities have been seen. Of two
    labels that do not say their sign, the first to come is positive."""
    negative_trials: int
    summary: str
    """The verdict in words, or why there is none yet."""
    present: bool | None
    """The verdict against the average's own noise, or that of a named classifier. Absent until there is an average."""
    srcc: NDArray[np.float64]
    """The stimulus-to-response correlation in each window of the stimulus, from 0 to 1."""
    lag_ms: float | None
    """The delay at which the response best matches the stimulus."""
    snr_db: float | None
    """Against the interval before the stimulus."""
    average: LevelTrace | None
    """Half the difference of the two polarities' averages, band-passed, in microvolts. Its times count from the sound's
    onset."""
    warnings: list[str]
    """Reasons to doubt the verdict."""


@dataclass(frozen=True, eq=False)
class UnitAnswer:
    """One unit in the trials of one masker and frequency."""

    unit: int
    """Its number."""
    single: bool
    """False for a mixture of neurons."""
    masker: str
    """As in ConditionAnswer."""
    frequency_hz: float | None
    spikes: ThresholdAnswer | None
    """From its spike rate in the trial window. Its levels are the unit's rate-level function."""


@dataclass(frozen=True, eq=False)
class Unit:
    """A neuron, or a mixture of neurons that could not be told apart."""

    number: int
    """From 1 up. It stays with the neuron when units are learnt again."""
    channel: int
    """Where its spike is largest."""
    single: bool
    """False for a mixture."""
    mixture_reason: str
    """Why it is taken for a mixture; empty for a single unit."""
    amplitude_uv: float
    """Its mean spike's trough, or peak, as learnt."""
    signal_to_noise: float
    """The size of that over the channel's noise."""
    refractory_violations: float
    """The share of its intervals that were under 1.5 ms while it was learnt."""
    isolation: float
    """How far it lay from the nearest other unit or from the noise, in standard deviations."""
    state: UnitState
    """How it is doing now."""
    spikes: int
    """Matched since from_sample."""
    rate_hz: float
    """Over about the last 5 s."""
    scale: float
    """The size of its recent spikes, as a multiple of the size that was learnt."""
    residual: float
    """What its waveform leaves of its recent spikes, in standard deviations of the noise: about 1 for a good fit."""


@dataclass(frozen=True, eq=False)
class Marker:
    """A labelled moment."""

    kind: MarkerKind
    """What it is."""
    name: str
    """A note's text, a digital line's name or a trial's label."""
    attributes: dict[str, str]
    """Such as a trial's level and type."""


@dataclass(frozen=True, eq=False)
class Gap:
    """Samples that the source did not deliver. Nothing is made up in their place."""

    end_sample: int
    """The first sample after it."""
    cause: str
    """For people."""
    estimated: bool
    """True when its length comes from a clock and not from the device's counter."""


@dataclass(frozen=True, eq=False)
class HealthChange:
    """A channel's new health."""

    channel: int
    """Counted from 0."""
    health: ChannelHealth
    """From the event's sample on."""


@dataclass(frozen=True, eq=False)
class UnusableSpan:
    """Time that rates leave out. It is sent within 0.1 s of its end; one that goes on is sent in pieces of 10 s."""

    end_sample: int
    """The first sample after it."""
    cause: UnusableCause
    """Why."""
    channels: NDArray[np.int64]
    """All the channels that share this span."""


@dataclass(frozen=True, eq=False)
class ProfileChange:
    """A new profile."""

    profile_json: str
    """Every setting."""


@dataclass(frozen=True, eq=False)
class StateChange:
    """A new state."""

    state: State
    """What acquisition does from now on."""


@dataclass(frozen=True, eq=False)
class RecordingChange:
    """A recording began or ended."""

    folder: str
    """Its path on the service's machine."""
    recording: bool
    """False when it has ended."""


@dataclass(frozen=True, eq=False)
class FaultChange:
    """A fault began or ended."""

    fault: Fault
    """Which."""
    active: bool
    """False when it is over."""


@dataclass(frozen=True, eq=False)
class UnitsChange:
    """A new set of units."""

    units: NDArray[np.int64]
    """The numbers of all units now in use; empty when sorting has stopped."""
    message: str
    """What was done, for people."""


@dataclass(frozen=True, eq=False)
class UnitStateChange:
    """A unit's new state."""

    unit: int
    """Its number."""
    state: UnitState
    """From the event's sample on."""


@dataclass(frozen=True, eq=False)
class Rates:
    """Spike rates over one stretch of time. Each list has an entry for each channel."""

    rate_hz: NDArray[np.float64]
    """Spikes over usable time; NaN where there was none."""
    spikes: NDArray[np.int64]
    """Accepted spikes."""
    usable_s: NDArray[np.float64]
    """How long the channel could detect spikes."""


@dataclass(frozen=True, eq=False)
class RuleCounts:
    """What all rules of one name have done since the service started."""

    name: str
    """The rule's name."""
    output: str
    """The line that it drives."""
    fired: int
    """Triggers that left."""
    sham: int
    """Triggers that were drawn as shams, and not sent."""
    refused: dict[str, int]
    """The rest, by the reason for refusing them."""


@dataclass(frozen=True, eq=False)
class Site:
    """A place on a probe."""

    x_um: float
    """Across the probe."""
    y_um: float
    """Along the probe."""
    shank: int
    """Counted from 0. Each tetrode and each probe is a shank of its own."""


@dataclass(frozen=True, eq=False)
class ThresholdAnswer:
    """A threshold, with the evidence for it at each level."""

    status: ThresholdStatus
    summary: str
    """The result in words, for any status."""
    threshold_db: float | None
    """Only with THRESHOLD_STATUS_FOUND."""
    ci_low_db: float | None
    """The interval, at 90 % unless the service was given --confidence. It needs repeats at every level."""
    ci_high_db: float | None
    narrow_enough: bool
    """The interval is within the target, and every level has at least 5 trials."""
    noise: float | None
    """What is measured with no response: the RMS noise of an average in microvolts, or the spontaneous rate in
    hertz."""
    levels: list[LevelPoint]
    """By rising level."""
    notes: list[str]
    """What was assumed, and what limits the result."""
    method: ThresholdMethod
    """What gave the status, the threshold and the interval. An evoked threshold changes from the knee to the waveform
    once most levels have 10 sweeps of each polarity, unless the service was given --evoked-method knee."""
    knee_db: float | None
    """The knee, whatever the method. Absent unless it lies within the levels tried."""


@dataclass(frozen=True, eq=False)
class LevelTrace:
    """An average over the trials of one level."""

    level_db: float | None
    """Absent for no-go trials and those that state no level."""
    trials: int
    start_ms: float
    """From the trial's start to the first value, or to the start of the first bin."""
    step_ms: float
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class LevelPoint:
    """The response at one level, in microvolts RMS or in hertz."""

    level_db: float
    trials: int
    response: float
    """As measured, noise included."""
    standard_error: float | None
    """Absent until the level has been repeated."""
    fitted: float | None
    """What the fit expects here, noise included. Absent while there is no fit."""
    evidence_z: float | None
    """How well the average matches the waveform of the levels above, in standard errors. Only with
    THRESHOLD_METHOD_WAVEFORM."""


_CLASSES: dict[str, type] = {
    "GetStatusResponse": Status,
    "DescribeStreamResponse": Description,
    "StreamAnswersResponse": Answers,
    "GetUnitsResponse": Units,
    "Event": Event,
    "Trial": Trial,
    "Decision": Decision,
    "Fault": Fault,
    "Recording": Recording,
    "Learning": Learning,
    "ClosedLoop": ClosedLoop,
    "SecondClock": SecondClock,
    "Channel": Channel,
    "ConditionAnswer": ConditionAnswer,
    "FfrAnswer": FfrAnswer,
    "UnitAnswer": UnitAnswer,
    "Unit": Unit,
    "Marker": Marker,
    "Gap": Gap,
    "HealthChange": HealthChange,
    "UnusableSpan": UnusableSpan,
    "ProfileChange": ProfileChange,
    "StateChange": StateChange,
    "RecordingChange": RecordingChange,
    "FaultChange": FaultChange,
    "UnitsChange": UnitsChange,
    "UnitStateChange": UnitStateChange,
    "Rates": Rates,
    "RuleCounts": RuleCounts,
    "Site": Site,
    "ThresholdAnswer": ThresholdAnswer,
    "LevelTrace": LevelTrace,
    "LevelPoint": LevelPoint,
}
