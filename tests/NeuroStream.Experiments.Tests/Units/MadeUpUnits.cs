using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Experiments.Tests.Units;

internal static class MadeUpUnits
{
    public static StreamInfo Stream { get; } = StreamInfo.Uniform("test", 10_000, 2, SampleFormat.Integer16);

    public static SortedUnit Unit(int number, int channel = 0) => new()
    {
        Number = number,
        Spikes = 600,
        RateHz = 10,
        SignalToNoise = 8,
        RefractoryViolations = 0,
        Isolation = 6,
        MixtureReason = null,
        Shapes = [new([channel], [[0, -80, 0]], 1)],
    };

    public static UnitSet Set(params SortedUnit[] units) => new(UnitOrigin.Of(Stream, DenoiserProfile.Default), DrawnUnits.WhiteNoise(2), units, 60);

    public static SpikeEvent Spike(long sample, int? unit, int channel = 0, float uv = -80) => new(sample, channel, uv, Verdict.Spike) { Unit = unit };
}
