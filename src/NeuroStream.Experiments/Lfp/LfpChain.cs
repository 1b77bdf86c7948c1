using MathNet.Numerics;
using NeuroStream.Analysis;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Runs the steps from curves to coherence over some conditions. Each input is read once, whatever the steps.</summary>
internal sealed class LfpChain(CurveSet[] sets, FpcaSettings fpca, WaveletSettings wavelets, bool rotated, CancellationToken cancellation)
{
    public LfpFindings Findings { get; } = new(sets[0].Units);

    public void Fpca() => Array.ForEach(sets, set => Analyse(set, withFpca: true, withPower: false));

    public void Wavelet(int? component)
    {
        Array.ForEach(sets, set => Analyse(set, withFpca: component is not null, withPower: component is null));
        AddPower(Components(component));
    }

    public void Coherence(int? component)
    {
        if (sets is [var only])
        {
            AddCoherenceWithin(component is null ? only.AsPair() : throw new InputException("--component compares conditions; give a second input."));
            return;
        }

        CheckComparable();
        if (component is not null)
        {
            Fpca();
        }

        AddCoherenceBetween(component is null ? [.. sets.SelectMany(Means)] : Components(component));
    }

    public void Compare()
    {
        CheckComparable();
        Array.ForEach(sets, set => Analyse(set, withFpca: true, withPower: true));
        var components = Components(null);
        AddPower(components);
        AddCoherenceBetween(components);
    }

    /// <summary>Recordings at different rates give epochs at slightly different times.</summary>
    private static double[] OnTimes(IReadOnlyList<double> wanted, IReadOnlyList<double> times, IReadOnlyList<double> values) =>
        wanted.SequenceEqual(times) ? [.. values] : [.. wanted.Select(Interpolate.CubicSpline(times, values).Interpolate)];

    private void CheckComparable()
    {
        var first = sets[0];
        foreach (var set in sets)
        {
            InputErrors.About(set.Path, () => TimeAxis.CheckRising(set.Times));
            double slack = 2 * (first.Times[^1] - first.Times[0]) / Math.Min(first.Times.Length, set.Times.Length);
            if (Math.Abs(set.Times[0] - first.Times[0]) > slack || Math.Abs(set.Times[^1] - first.Times[^1]) > slack
                || set.Channels.Length != first.Channels.Length)
            {
                throw new InputException(
                    $"{set.Path} has {Wording.Count(set.Channels.Length, "channel")} over times {set.Times[0]:G4} to {set.Times[^1]:G4}, "
                    + $"and {first.Path} {first.Channels.Length} over {first.Times[0]:G4} to {first.Times[^1]:G4}; give conditions that match.");
            }
        }

        // Channels are paired in order, under the first condition's names.
        foreach (var (index, set) in sets.Index().Where(other => !other.Item.Channels.SequenceEqual(first.Channels)).ToList())
        {
            Findings.Warnings.Add(
                $"{set.Name}: {Wording.List(set.Channels, 4)} are compared with {Wording.List(first.Channels, 4)} of {first.Name}, "
                + "and shown under those names.");
            sets[index] = set with { Channels = first.Channels };
        }
    }

    /// <summary>Reads a condition through, and notes the epochs that did not fit.</summary>
    private void Read(CurveSet set, Action<double[][]> add)
    {
        var entries = new List<CurveEntry>();
        foreach (var (entry, byChannel) in set.Curves)
        {
            cancellation.ThrowIfCancellationRequested();
            entries.Add(entry);
            if (entry.Problem is null)
            {
                InputErrors.About(set.Path, () => add(byChannel));
            }
        }

        Findings.Conditions.Add((set.Name, entries));
        var leftOut = entries.Where(entry => entry.Problem is not null).ToList();
        string which = Wording.List(leftOut.Select(entry => $"the one at {entry.EventS:0.###} s {entry.Problem}"), 3);
        if (leftOut.Count == entries.Count)
        {
            throw new InputException(
                $"{set.Path}: no epoch fits ({which}); shorten --before-s and --after-s, or check that the events are in seconds on the recording's clock.");
        }

        if (leftOut.Count > 0)
        {
            Findings.Warnings.Add($"{set.Name}: {leftOut.Count} of {entries.Count} epochs left out: {which}.");
        }

        WarnOfOverlap(set, [.. entries.Where(entry => entry.Problem is null).Select(entry => entry.EventS).OfType<double>().Order()]);
    }

    private void WarnOfOverlap(CurveSet set, double[] eventsS)
    {
        int overlapping = eventsS.Zip(eventsS.Skip(1)).Count(pair => pair.Second - pair.First < 0.9 * (set.Times[^1] - set.Times[0]));
        if (overlapping > eventsS.Length / 10)
        {
            Findings.Warnings.Add(
                $"{set.Name}: {overlapping} of {eventsS.Length} epochs overlap the one before, so they hold other events' responses and "
                + "significance is overstated; shorten --before-s and --after-s.");
        }
    }

    private void WarnOfHum(Subject of, WaveletSpectrum spectrum)
    {
        if (Findings.Units.AreSeconds && spectrum.PeakHz is (> 49 and < 51) or (> 59 and < 61))
        {
            Findings.Warnings.Add($"{of}: the strongest rhythm is at {spectrum.PeakHz:0} Hz, which may be mains hum, and counts as gamma.");
        }
    }

    private void Analyse(CurveSet set, bool withFpca, bool withPower)
    {
        var pcas = InputErrors.About(set.Path, () => set.Channels.Select(_ => withFpca ? new FunctionalPca(set.Times, fpca) : null).ToArray());
        var powers = InputErrors.About(
            set.Path, () => set.Channels.Select(_ => withPower ? new WaveletPower(set.Times, wavelets) : null).ToArray());
        Read(set, byChannel =>
        {
            foreach (var (channel, curve) in byChannel.Index())
            {
                pcas[channel]?.Add(curve);
                powers[channel]?.Add(curve);
            }
        });
        ForEachChannel(set, (channel, of) =>
        {
            if (pcas[channel]?.Solve() is { } result)
            {
                AddFpca(of, result);
            }

            if (powers[channel]?.Solve() is { } spectrum)
            {
                Findings.Power.Add((of, spectrum));
                WarnOfHum(of, spectrum);
            }

            // Frees this channel's coefficients before the next needs its working space.
            pcas[channel] = null;
        });
    }

    /// <summary>One dead electrode costs a warning, not the others' results.</summary>
    private void ForEachChannel(CurveSet set, Action<int, Subject> solve)
    {
        var failures = new List<(string Channel, InputException Error)>();
        foreach (var (channel, name) in set.Channels.Index())
        {
            try
            {
                solve(channel, new(set.Name, name, Subject.Curves));
            }
            catch (InputException error)
            {
                failures.Add((name, error));
            }
        }

        if (failures.Count == set.Channels.Length)
        {
            throw new InputException($"{set.Path}: {failures[0].Error.Message}", failures[0].Error);
        }

        Findings.Warnings.AddRange(failures.Select(failure => $"{set.Name}: {failure.Channel} is left out. {failure.Error.Message}"));
    }

    private void AddFpca(Subject of, FpcaResult result)
    {
        if (result.Components.Count < fpca.Components)
        {
            Findings.Warnings.Add($"{of}: the curves vary in only {Wording.Count(result.Components.Count, "way")}, so there are no more components.");
        }

        if (Findings.Fpca.Find(earlier => earlier.Of.Channel == of.Channel).Result is { } first)
        {
            FunctionalComponent[] Aligned(IReadOnlyList<FunctionalComponent> own, IReadOnlyList<FunctionalComponent> reference) =>
                [.. own.Select((one, rank) =>
                    rank < reference.Count ? one.AlignedWith(OnTimes(result.Times, first.Times, reference[rank].Values)) : one)];
            result = result with { Components = Aligned(result.Components, first.Components), Rotated = Aligned(result.Rotated, first.Rotated) };
        }

        Findings.Fpca.Add((of, result));
    }

    /// <summary>One component, counted from 1, or all, of every decomposition so far.</summary>
    private List<Signal> Components(int? only)
    {
        var signals = new List<Signal>();
        foreach (var (of, result) in Findings.Fpca)
        {
            if (only > result.Components.Count)
            {
                throw new InputException($"{of}: the curves vary in only {Wording.Count(result.Components.Count, "way")}; choose a lower --component.");
            }

            // Above the smoothing's bandwidth a component holds nothing but the ripple of its knots.
            double nyquistHz = (result.Times.Count - 1) / (result.Times[^1] - result.Times[0]) / 2;
            var settings = wavelets with { HighHz = wavelets.HighHz ?? Math.Min(result.BandwidthHz, nyquistHz) };
            var (kind, components) = rotated ? ("rotated", result.Rotated) : ("pc", result.Components);
            signals.AddRange(components.Index().Where(one => only is null || one.Index + 1 == only)
                .Select(one => new Signal(of with { Signal = $"{kind}{one.Index + 1}" }, [.. result.Times], [.. one.Item.Values], settings)));
        }

        return signals;
    }

    private List<Signal> Means(CurveSet set)
    {
        double[][] sums = [.. set.Channels.Select(_ => new double[set.Times.Length])];
        int count = 0;
        Read(set, byChannel =>
        {
            count++;
            foreach (var (sum, curve) in sums.Zip(byChannel))
            {
                Waveforms.AddScaled(sum, curve, 1);
            }
        });
        var means = new List<Signal>();
        ForEachChannel(set, (channel, of) =>
        {
            Waveforms.CheckVaries(sums[channel], "The mean curve");
            means.Add(new(of with { Signal = "mean" }, set.Times, Array.ConvertAll(sums[channel], sum => sum / count), wavelets));
        });
        return means;
    }

    private void AddPower(List<Signal> signals) => signals.ForEach(signal => InputErrors.About(signal.Of.ToString(), () =>
    {
        var power = new WaveletPower(signal.Times, signal.Settings);
        power.Add(signal.Values);
        Findings.Power.Add((signal.Of, power.Solve()));
    }));

    private void AddCoherenceWithin(CurveSet set)
    {
        var coherence = InputErrors.About(set.Path, () => new WaveletCoherence(set.Times, wavelets));
        Read(set, pair => coherence.Add(pair[0], pair[1]));
        Findings.Coherence.Add((new(set.Name, string.Join(" vs ", set.Channels), Subject.Curves), InputErrors.About(set.Path, coherence.Solve)));
    }

    private void AddCoherenceBetween(List<Signal> signals)
    {
        foreach (var conditions in signals.GroupBy(signal => (signal.Of.Channel, signal.Of.Signal)))
        {
            foreach (var (first, second) in conditions.SelectMany((first, index) => conditions.Skip(index + 1).Select(second => (first, second))))
            {
                cancellation.ThrowIfCancellationRequested();
                var of = first.Of with { Condition = $"{first.Of.Condition} vs {second.Of.Condition}" };
                InputErrors.About(of.ToString(), () =>
                {
                    var slower = second.Times.Length < first.Times.Length ? second : first;
                    var coherence = new WaveletCoherence(slower.Times, slower.Settings);
                    coherence.Add(OnTimes(slower.Times, first.Times, first.Values), OnTimes(slower.Times, second.Times, second.Values));
                    Findings.Coherence.Add((of, coherence.Solve()));
                });
            }
        }
    }

    private sealed record Signal(Subject Of, double[] Times, double[] Values, WaveletSettings Settings);
}
