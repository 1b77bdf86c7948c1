using NeuroStream.HardwareSim;
using NeuroStream.Reports;
using NeuroStream.Signals;

namespace NeuroStream.Bench;

/// <summary>The manual's figure: the middle of the booth's first bout of chewing, through each profile.</summary>
internal static class BeforeAndAfter
{
    private const int Width = 380, Height = 440, ChannelsShown = 6;
    private const double SpacingUv = 330, LengthMs = 250;

    public static string Draw(SignalBlock signal, BoothTruth truth)
    {
        var bout = truth.Artifacts.First(artifact => artifact.Kind == ArtifactKinds.Chewing);
        int frames = signal.Info.FramesIn(LengthMs);
        int[] channels = [.. Enumerable.Range(0, signal.Info.ChannelCount).Except(truth.BrokenChannels).Take(ChannelsShown)];
        var classic = DenoiserProfile.Classic with { Channels = DenoiserProfile.Classic.Channels with { Bad = truth.BrokenChannels } };
        var plain = classic with { Reference = new() { Method = ReferenceMethod.None }, CorrelationRejection = new() };
        var view = new View(signal, truth, channels, (bout.StartSample + bout.EndSample - frames) / 2, frames);
        Plot[] panels = [view.Through("Band-pass and threshold", plain), view.Through("classic", classic), view.Through("default", DenoiserProfile.Default)];
        return $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {panels.Length * Width} {Height + 10}"><rect width="100%" height="100%" fill="#fff"/>"""
            + string.Concat(panels.Select((panel, index) => $"""<svg x="{(index * Width) + 6}" y="6" width="{Width}" height="{Height}">{panel.ToSvg()}</svg>"""))
            + "</svg>\n";
    }

    private sealed record View(SignalBlock Signal, BoothTruth Truth, int[] Channels, long Start, int Frames)
    {
        public Plot Through(string title, DenoiserProfile profile)
        {
            using var denoiser = new Denoiser(Signal.Info, profile) { Taps = DenoiserTaps.Denoised };
            var output = denoiser.Process(Signal);
            int stride = Signal.Info.ChannelCount;
            float[] uv = output.Denoised.Slice((int)Start * stride, Frames * stride).ToArray();
            var plot = new Plot(title, "ms") { Width = Width, Height = Height }.Traces(
                Enumerable.Range(0, Frames).Select(frame => Ms(Start + frame)),
                Channels.Select(channel => ($"{channel}", Enumerable.Range(0, Frames).Select(frame => (double)uv[(frame * stride) + channel]))),
                SpacingUv,
                "µV");
            var planted = Truth.Spikes.Where(spike => Shows(spike.Sample, spike.Channel)).ToList();
            var kept = output.Events.ToArray().Where(spike => spike.Verdict == Verdict.Spike && Shows(spike.Sample, spike.Channel)).ToList();
            var byTruth = kept.ToLookup(spike => planted.Exists(real => Match(real, spike)), spike => (spike.Sample, spike.Channel));
            Mark(byTruth[true], "true spike", Ink.Blue);
            Mark(byTruth[false], "false spike", Ink.Red);
            Mark(planted.Where(real => real.IsPrimary && !kept.Exists(spike => Match(real, spike))).Select(real => (real.Sample, real.Channel)), "missed", Ink.Grey);
            return plot;

            void Mark(IEnumerable<(long Sample, int Channel)> spikes, string label, Ink ink) => plot.Points(
                spikes.Select(spike => Ms(spike.Sample)), spikes.Select(spike => -(Array.IndexOf(Channels, spike.Channel) + 0.48) * SpacingUv), label, ink, size: 5);
        }

        private double Ms(long sample) => (sample - Start) * 1000 / Signal.Info.SampleRateHz;

        private bool Shows(long sample, int channel) => sample >= Start && sample < Start + Frames && Channels.Contains(channel);

        private bool Match(TrueSpike real, SpikeEvent spike) => real.Channel == spike.Channel && Math.Abs(real.Sample - spike.Sample) <= Signal.Info.FramesIn(0.5);
    }
}
