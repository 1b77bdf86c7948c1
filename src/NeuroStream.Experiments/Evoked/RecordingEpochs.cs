using NeuroStream.Pipeline;
using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Experiments;

/// <summary>Streams a recording and hands over one epoch at a time, so that memory does not grow with its length.</summary>
/// <param name="recording">What to read.</param>
/// <param name="asFieldPotential">Whether to bring the signal down to about 1 kHz first.</param>
internal sealed class RecordingEpochs(Recording recording, bool asFieldPotential)
{
    public const string Incomplete = "holds a gap or missing values";

    private const int BlockValues = 1 << 15;

    private readonly LfpDecimator? _decimator = asFieldPotential && new LfpDecimator(recording.Info) is { Factor: > 1 } decimator ? decimator : null;

    /// <summary>The stream that epochs are cut from.</summary>
    public StreamInfo Info => _decimator?.Info ?? recording.Info;

    private int Factor => _decimator?.Factor ?? 1;

    /// <summary>Whether a path is a recording and not a table. Only a headerless file needs its channel count given.</summary>
    public static bool IsRecording(string path, RecordingOptions options) =>
        Directory.Exists(path) || Recording.IsRecording(path) || options.Channels is not null;

    /// <summary>Finds channels by name, or else by index from 0. Each text may list several with commas.</summary>
    public static int[] Channels(StreamInfo info, string path, IEnumerable<string> texts, Action<string>? echo = null) =>
        [.. texts.SelectMany(text => new ChannelList(text, path, echo) { PrefersNames = true }.AsListed(info)).Distinct()];

    /// <summary>
    /// Epochs in order of time, each tagged with its index among <paramref name="samples"/>, which are at the recording's rate. Call it once.
    /// </summary>
    public IEnumerable<Epoch<int>> Cut(
        IReadOnlyList<long> samples, IReadOnlyList<int> channels, int offsetFrames, int frames, CancellationToken cancellation)
    {
        var cutter = new EpochCutter<int>(Info, channels, offsetFrames, frames);
        foreach (var (index, sample) in samples.Index())
        {
            cutter.Request((long)Math.Round((double)sample / Factor), index);
        }

        using var blocks = Blocks(cancellation).GetEnumerator();
        while (cutter.Waiting > 0)
        {
            if (cutter.TryTake(out var epoch))
            {
                cancellation.ThrowIfCancellationRequested();
                yield return epoch;
            }
            else if (blocks.MoveNext())
            {
                cutter.Process(blocks.Current);
            }
            else
            {
                cutter.Flush();
            }
        }
    }

    /// <summary>Why an epoch cannot be used, or null.</summary>
    public string? Problem(Epoch<int> epoch) =>
        epoch.IsComplete ? null
        : epoch.FirstSample < 0 ? "starts before the recording"
        : (epoch.FirstSample + epoch.FrameCount - 1) * Factor >= recording.EndSample ? "ends after the recording"
        : Incomplete;

    private IEnumerable<SignalBlock> Blocks(CancellationToken cancellation)
    {
        using var source = recording.OpenSource();
        var block = new SignalBlock(recording.Info, Math.Max(64, BlockValues / recording.Info.ChannelCount));
        var slow = new SignalBlock(Info, block.CapacityFrames);
        for (bool more = true; more;)
        {
            cancellation.ThrowIfCancellationRequested();
            more = source.Read(block, cancellation);
            foreach (var ready in _decimator is not null ? Decimate(_decimator, more ? block : null, slow) : more ? [block] : [])
            {
                yield return ready;
            }
        }
    }

    private static IEnumerable<SignalBlock> Decimate(LfpDecimator decimator, SignalBlock? block, SignalBlock slow)
    {
        if (block is null)
        {
            decimator.Flush();
        }
        else
        {
            decimator.Process(block);
        }

        for (int run = 0, at = 0; run < decimator.Runs.Length; run++, at += slow.Floats.Length)
        {
            slow.Begin(decimator.Runs[run].FirstSample, decimator.Runs[run].FrameCount);
            decimator.Microvolts.Slice(at, slow.Floats.Length).CopyTo(slow.Floats);
            yield return slow;
        }
    }
}
