using NeuroStream.Signals;

namespace NeuroStream.Analysis;

/// <summary>A labelled trial, and what each way of finding artifacts saw in its window.</summary>
/// <param name="isContaminated">The experimenter's label.</param>
/// <param name="artifactScore">As the <c>default</c> profile gives it, in the <c>artifact_score</c> column of <c>trials.csv</c>.</param>
public sealed class CalibrationTrial(bool isContaminated, double artifactScore)
{
    // Without and with the reference. For each count of electrodes only the smallest event matters, since amplitude rejection spares it longest.
    private readonly Dictionary<int, float>[] _smallestSd = [[], []];
    private readonly float[] _largestSd = new float[2];
    private readonly Dictionary<(int Channel, bool Referenced), float> _largestSdByChannel = [];

    public bool IsContaminated => isContaminated;

    public double ArtifactScore => artifactScore;

    /// <summary>Those that had an event.</summary>
    internal IEnumerable<int> Channels => _largestSdByChannel.Keys.Select(key => key.Channel);

    /// <summary>Adds an event of any verdict in the trial's window, from a denoiser running <see cref="Calibration.ScoringProfile"/>.</summary>
    public void Add(in SpikeEvent detected, bool referenced)
    {
        int side = referenced ? 1 : 0;
        _largestSd[side] = Math.Max(_largestSd[side], detected.PeakSd);
        _largestSdByChannel[(detected.Channel, referenced)] = Math.Max((float)LargestSd(referenced, detected.Channel), detected.PeakSd);
        _smallestSd[side][detected.CorrelatedElectrodes] = Math.Min(
            _smallestSd[side].GetValueOrDefault(detected.CorrelatedElectrodes, float.MaxValue), detected.PeakSd);
    }

    internal double LargestSd(bool referenced) => _largestSd[referenced ? 1 : 0];

    internal double LargestSd(bool referenced, int channel) => _largestSdByChannel.GetValueOrDefault((channel, referenced));

    /// <summary>The most electrodes that shared an event which stayed within the amplitude limit.</summary>
    internal double MostElectrodes(bool referenced, double limitSd) =>
        _smallestSd[referenced ? 1 : 0].Where(pair => pair.Value <= limitSd).Select(pair => pair.Key).DefaultIfEmpty().Max();
}
