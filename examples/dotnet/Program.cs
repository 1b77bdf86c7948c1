using NeuroStream.Recordings;
using NeuroStream.Signals;

// Counts the spikes in a recording of any known format.
var recording = Recording.Open(args[0]);
recording.Warnings.ToList().ForEach(Console.Error.WriteLine);

using var source = recording.OpenSource();
using var denoiser = new Denoiser(recording.Info, DenoiserProfile.Default);
var block = new SignalBlock(recording.Info, capacityFrames: 1024);
long spikes = 0;
while (source.Read(block, CancellationToken.None))
{
    Count(denoiser.Process(block));
}

Count(denoiser.Flush());
Console.WriteLine($"{spikes} spikes on {recording.Info.ChannelCount} channels");

void Count(DenoiserOutput output)
{
    foreach (var detected in output.Events)
    {
        spikes += detected.Verdict == Verdict.Spike ? 1 : 0;
    }
}
