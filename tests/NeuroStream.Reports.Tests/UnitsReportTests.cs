using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;
using NeuroStream.Tests;

namespace NeuroStream.Reports.Tests;

public sealed class UnitsReportTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ThePageSaysWhichUnitsAreMixturesAndWhy(bool hasSites)
    {
        var set = Set(hasSites, Unit(1, null), Unit(2, null), Unit(5, "It is <b>too</b> close to unit 1."), Unit(6, null)).Merge(2, 6);
        string html = UnitsReport.Build(set, "day3").ToHtml();

        Assert.Contains("2 single units and 1 mixture", html);
        Assert.Matches("(?s)Single units</h2>.*Unit 1 .single.*Unit 2 .single.*Mixtures</h2>.*Unit 5 .mixture.*&lt;b&gt;too", html);
        Assert.DoesNotMatch("NaN|Infinity|<b>|<i>", html);
    }

    [Fact]
    public void NoUnitsAreSaidInWords() => Assert.Contains("No unit was found", UnitsReport.Build(Set(hasSites: false), "day3").ToHtml());

    private static SortedUnit Unit(int number, string? mixtureReason) => new()
    {
        Number = number,
        Spikes = 600,
        RateHz = 10,
        SignalToNoise = 8,
        RefractoryViolations = 0,
        Isolation = 6,
        MixtureReason = mixtureReason,
        Shapes = [new([number % 2, 2], [[0, -80, 20], [0, -30, 5]], 1)],
    };

    private static UnitSet Set(bool hasSites, params SortedUnit[] units)
    {
        var channels = Enumerable.Range(0, 3).Select(channel => new ChannelInfo($"<i>{channel}") { Site = hasSites ? new(0, 20 * channel, 0) : null });
        var stream = new StreamInfo("probe", 30_000, [.. channels], SampleFormat.Integer16);
        return new(UnitOrigin.Of(stream, DenoiserProfile.Default), DrawnUnits.WhiteNoise(3), units, 60);
    }
}
