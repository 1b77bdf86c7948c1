namespace NeuroStream.Devices.Lsl;

/// <summary>
/// When each sample was taken, on this computer's LSL clock. Samples are only ever seen late, so the least late of the last second or two
/// gives the time of sample 0, which follows the device's drift. Any thread may call it.
/// </summary>
internal sealed class SampleTimes(double rateHz)
{
    private const double WindowS = 1;
    private const double StretchS = 0.05;
    private const double MostSlew = 0.4;
    private const double JumpS = 1;
    private const int KeptStretches = 2048;

    private readonly Lock _gate = new();
    private readonly List<Stretch> _stretches = [];
    private double? _leastS;
    private double _leastBeforeS;
    private long _windowStart;

    private double OriginS => Math.Min(_leastS!.Value, _leastBeforeS);

    /// <summary>Earlier samples no longer say anything about the time of the next.</summary>
    public void Restart()
    {
        lock (_gate)
        {
            _leastS = null;
        }
    }

    /// <summary>Says that the samples from <paramref name="first"/> to <paramref name="last"/> had all been taken by this time.</summary>
    public void Add(long first, long last, double timeS)
    {
        lock (_gate)
        {
            double originS = timeS - (last / rateHz);
            bool isFresh = _leastS is null;
            if (isFresh || last - _windowStart >= WindowS * rateHz)
            {
                _leastBeforeS = _leastS ?? originS;
                _leastS = originS;
                _windowStart = last;
            }

            _leastS = Math.Min(_leastS!.Value, originS);
            if (isFresh)
            {
                Begin(new(first, originS, 0));
            }
            else if (last - _stretches[^1].First >= StretchS * rateHz)
            {
                Steer(last + 1);
            }
        }
    }

    /// <summary>The sample that was taken at about this time; null while that is not known.</summary>
    public double? SampleAt(double timeS)
    {
        lock (_gate)
        {
            return _leastS is null ? null : Math.Round((timeS - OriginS) * rateHz);
        }
    }

    /// <summary>A sample's stamp. It is the same whenever it is asked for, so a spike's is that of its frame in the signal.</summary>
    public double StampS(long sample)
    {
        double stampS = 0;
        Stamp(sample, new(ref stampS));
        return stampS;
    }

    /// <summary>The stamps of consecutive samples.</summary>
    public void Stamp(long first, Span<double> stampsS)
    {
        lock (_gate)
        {
            if (_stretches.Count == 0)
            {
                Begin(new(first, LslNetwork.NowS - (first / rateHz), 0));
            }

            int at = _stretches.Count - 1;
            while (at > 0 && _stretches[at].First > first)
            {
                at--;
            }

            for (int i = 0; i < stampsS.Length; i++)
            {
                at += at + 1 < _stretches.Count && _stretches[at + 1].First <= first + i ? 1 : 0;
                stampsS[i] = OriginAt(_stretches[at], first + i) + ((first + i) / rateHz);
            }
        }
    }

    /// <summary>Stamps move towards the best estimate gradually, so that they keep rising and show no step that would pass for a loss.</summary>
    private void Steer(long first)
    {
        double nowS = OriginAt(_stretches[^1], first), errorS = OriginS - nowS;
        Begin(Math.Abs(errorS) > JumpS
            ? new(first, OriginS, 0)
            : new(first, nowS, Math.Clamp(errorS / 2, -MostSlew * StretchS, MostSlew * StretchS)));
    }

    private void Begin(Stretch stretch)
    {
        if (_stretches.Count == KeptStretches)
        {
            _stretches.RemoveRange(0, KeptStretches / 4);
        }

        _stretches.Add(stretch);
    }

    private double OriginAt(Stretch stretch, long sample) =>
        stretch.OriginS + (stretch.ChangeS * Math.Clamp((sample - stretch.First) / (StretchS * rateHz), 0, 1));

    /// <summary>Samples over which the time of sample 0 is moved evenly by <paramref name="ChangeS"/>.</summary>
    private readonly record struct Stretch(long First, double OriginS, double ChangeS);
}
