using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Probes;

/// <summary>The channel of each site in turn, as typed: <c>8,7,9-12,-1,3-0</c>.</summary>
internal static class ProbeWiring
{
    public static int[] Parse(string list)
    {
        List<int> channels = [];
        foreach (string item in list.Split([',', ';', ' ', '[', ']'], StringSplitOptions.RemoveEmptyEntries))
        {
            string[] ends = item.Split('-', 2);
            if (item == "-1")
            {
                channels.Add(Contact.Unwired);
            }
            else if (TryParseChannel(ends[0], out int first) && TryParseChannel(ends[^1], out int last) && channels.Count < StreamInfo.MaxChannels)
            {
                channels.AddRange(Enumerable.Range(0, Math.Abs(last - first) + 1).Select(step => first + (step * Math.Sign(last - first))));
            }
            else
            {
                throw new InputException($"--probe-wiring: \"{item}\" is not a channel, a range or -1; count from 0, as in 8,7,9-12,-1,3-0.");
            }
        }

        return channels.Count > 0 ? [.. channels] : throw new InputException("--probe-wiring is empty; list the channel of each site in turn.");
    }

    private static bool TryParseChannel(string text, out int channel) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out channel) && channel < StreamInfo.MaxChannels;
}
