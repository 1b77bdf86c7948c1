using NeuroStream.Reports.Quality;
using NeuroStream.Signals;
using NeuroStream.Signals.Sorting;

namespace NeuroStream.Reports;

/// <summary>The report of <c>learn</c>. All of it comes from the units file.</summary>
internal static class UnitsReport
{
    private const int MostLabels = 40;

    public static ReportPage Build(UnitSet set, string recording)
    {
        var (origin, units) = (set.Origin, set.Units);
        SortedUnit[] single = [.. units.Where(unit => unit.IsSingle)], mixtures = [.. units.Where(unit => !unit.IsSingle)];
        var page = new ReportPage("Units", $"{recording} · {origin.Channels.Count} channels at {origin.SampleRateHz:0.####} Hz");
        if (units.Count == 0)
        {
            return page.Banner(
                Tone.Fail,
                "No unit was found",
                $"In {Numbers.Duration(set.LearntS)} of signal, no group of spikes stood apart from the noise.",
                "Learn from a longer recording, or look at this one's spikes and noise in the report of process.");
        }

        page.Banner(
                single.Length > 0 ? Tone.Pass : Tone.Warn,
                $"{Counted(single.Length, "single unit")} and {Counted(mixtures.Length, "mixture")}",
                "A single unit stands apart from the others and from the noise, and keeps a refractory period. You can treat it as one neuron.",
                "A mixture may hold spikes of several neurons, or miss some of its own. Treat it as multi-unit activity.")
            .Facts(
                ("Learnt from", Numbers.Duration(set.LearntS)),
                ("Single units", Numbers.Count(single.Length)),
                ("Mixtures", Numbers.Count(mixtures.Length)),
                ("Their spikes", Numbers.Count(units.Sum(unit => (long)unit.Spikes))),
                ("Channels with a unit", $"{units.DistinctBy(unit => unit.MainChannel).Count()} of {origin.Channels.Count}"));

        page.Section("All units").Figures(Places(set), Separation(units));
        AddTable(page, set);
        AddWaveforms(page, "Single units", single, origin);
        AddWaveforms(page, "Mixtures", mixtures, origin);
        AddSettings(page, origin);
        return page;
    }

    private static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{Numbers.Count(count)} {noun}s";

    private static void AddTable(ReportPage page, UnitSet set) => page
        .Table(
            ["Unit", "Kind", "Channel", "Size (µV)", "Times the noise", "Spikes", "Rate (Hz)", "Refractory violations", "Isolation (d′)", "Why a mixture"],
            set.Units.Select(unit => new[]
            {
                Cell.Number(unit.Number, "0"),
                UnitWording.KindCell(unit.IsSingle),
                set.Origin.Channels[unit.MainChannel].Name,
                Cell.Number(unit.AmplitudeUv, "0"),
                Cell.Number(unit.SignalToNoise, "0.0"),
                unit.Spikes,
                Cell.Number(unit.RateHz, "0.00"),
                Cell.Number(unit.RefractoryViolations, "0.00 %"),
                Cell.Number(unit.Isolation, "0.0"),
                unit.MixtureReason,
            }),
            scrolls: set.Units.Count > MostLabels)
        .Note($"Refractory violations are the share of a unit's intervals that are shorter than {SortedUnit.RefractoryMs} ms. "
            + "A unit that fires slowly has few even if it is a mixture. "
            + "Isolation is how far its spikes lie from the nearest other unit, or from the noise, in standard deviations.");

    private static void AddWaveforms(ReportPage page, string heading, SortedUnit[] units, UnitOrigin origin)
    {
        if (units.Length > 0)
        {
            page.Section(heading)
                .Note($"Each mean spike lasts {1000 * units[0].Shape.Frames / origin.SampleRateHz:0.#} ms, and has its own scale. "
                    + "It is drawn on the sites where it is largest, in their order on the probe.")
                .Figures(units.Select(unit => UnitFootprint.Draw(unit, origin)));
        }
    }

    /// <summary>Along the probe where every unit has a site, and otherwise by channel.</summary>
    private static Plot Places(UnitSet set)
    {
        var channels = set.Origin.Channels;
        ProbeSite[] sites = [.. channels.Select(channel => channel.Site).OfType<ProbeSite>()];
        bool hasDepth = sites.Length == channels.Count && sites.DistinctBy(site => site.Shank).Count() == 1;
        var plot = new Plot("Where the units are", "Size (µV)", hasDepth ? "y (µm)" : "Channel")
        {
            Height = 380,
            InvertY = !hasDepth,
            YTicks = hasDepth ? null : [.. channels.Select((channel, index) => ((double)index, channel.Name))],
            YRange = hasDepth ? ProbeSection.Around(sites.Select(site => site.YUm)) : (-1, channels.Count),
            XRange = (0, 1.12 * set.Units.Max(unit => Math.Abs(unit.AmplitudeUv))),
        };
        return Scatter(plot, set.Units, unit => Math.Abs(unit.AmplitudeUv), unit => hasDepth ? sites[unit.MainChannel].YUm : unit.MainChannel);
    }

    private static Plot Separation(IReadOnlyList<SortedUnit> units)
    {
        double mostPercent = Math.Max(1, 100 * units.Max(unit => unit.RefractoryViolations));
        var plot = new Plot("How clean they are", "Isolation (d′)", "Refractory violations (%)")
        {
            Height = 380,
            XRange = (0, 1.12 * units.Max(unit => unit.Isolation)),
            YRange = (-0.04 * mostPercent, 1.1 * mostPercent),
            Caption = "The best units lie at the bottom right.",
        };
        return Scatter(plot, units, unit => unit.Isolation, unit => 100 * unit.RefractoryViolations, isLabelled: unit => !unit.IsSingle);
    }

    private static Plot Scatter(
        Plot plot, IReadOnlyList<SortedUnit> units, Func<SortedUnit, double> x, Func<SortedUnit, double> y, Func<SortedUnit, bool>? isLabelled = null)
    {
        foreach (var kind in units.GroupBy(unit => unit.IsSingle).OrderByDescending(kind => kind.Key))
        {
            plot.Points(kind.Select(x), kind.Select(y), UnitWording.Kind(kind.Key), UnitWording.InkOf(kind.Key), units.Count > MostLabels ? 4 : 7);
        }

        var labelled = units.Where(isLabelled ?? (_ => true)).ToList();
        foreach (var unit in labelled.Count <= MostLabels ? labelled : [])
        {
            plot.Label(x(unit), y(unit), $"{unit.Number}");
        }

        return plot;
    }

    private static void AddSettings(ReportPage page, UnitOrigin origin) => page.Section("Settings")
        .Text("These units can be used only with the same channels, sites, rate and settings.")
        .Table(
            ["Setting", "Value"],
            [
                ["Denoiser", $"version {origin.DenoiserVersion}"],
                ["Filter", SettingsWording.Of(origin.Filter)],
                ["Reference", SettingsWording.Of(origin.Reference)],
            ]);
}
