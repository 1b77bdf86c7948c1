using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Tests;

/// <summary>Units that need no learning: unit n is a plain trough on channel n - 1.</summary>
internal static class DrawnUnits
{
    public static UnitSet For(StreamInfo stream, int count = 3) => new(
        UnitOrigin.Of(stream, DenoiserProfile.Default), WhiteNoise(stream.ChannelCount), Enumerable.Range(1, count).Select(Unit), 60);

    /// <summary>10 µV, and independent from channel to channel.</summary>
    public static NoiseModel WhiteNoise(int channels) =>
        new([.. Enumerable.Range(0, channels).Select(channel => new NoiseModel.Mix([channel], [0.1f], [1], 1))]);

    private static SortedUnit Unit(int number) => new()
    {
        Number = number,
        Spikes = 600,
        RateHz = 10,
        SignalToNoise = 9,
        RefractoryViolations = 0,
        Isolation = 8,
        MixtureReason = null,
        Shapes = [new([number - 1], [[.. Enumerable.Range(-12, 48).Select(Trough)]], 12)],
    };

    private static float Trough(int frame) => (25 * MathF.Exp(-MathF.Pow((frame - 12) / 8f, 2))) - (90 * MathF.Exp(-MathF.Pow(frame / 4f, 2)));
}
