using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Recordings;

/// <summary>
/// Channels as a user gives them: names, numbers from 0, and ranges of either, as in <c>CH9,A-000-A-007,12-15</c>.
/// Names mean nothing until a stream is open, so the text is kept and resolved against each stream.
/// </summary>
internal sealed class ChannelList
{
    /// <summary>Goes before a name that would otherwise be read as a number.</summary>
    public const string NamePrefix = "name:";

    private const int MostEchoed = 8;

    private readonly string _origin;
    private readonly Action<string>? _echo;

    /// <param name="text">As typed.</param>
    /// <param name="origin">The option or key, for messages.</param>
    /// <param name="echo">Is told which names bare numbers stand for, since CH9 is usually number 8.</param>
    public ChannelList(string text, string origin, Action<string>? echo = null)
    {
        Text = text.Trim();
        _origin = origin;
        _echo = echo;
    }

    public string Text { get; }

    /// <summary>Whether a channel that is named "3" is meant before the channel with that number.</summary>
    internal bool PrefersNames { get; init; }

    /// <summary>Whether a range may run backwards and -1 stands for no channel, as in a probe's wiring.</summary>
    internal bool IsWiring { get; init; }

    /// <summary>Whether only a stream can say which channels these are.</summary>
    internal bool HasNames => Text.Any(char.IsLetter);

    public static implicit operator ChannelList(int channel) => new(channel.ToString(CultureInfo.InvariantCulture), "The channel");

    /// <summary>A channel as people read it.</summary>
    public static string Label(StreamInfo stream, int channel) => $"{stream.Channels[channel].Name} (channel {channel})";

    /// <summary>The channels in rising order, each once.</summary>
    /// <exception cref="InputException">The stream lacks one of them.</exception>
    public int[] In(StreamInfo stream) => [.. AsListed(stream).Distinct().Order()];

    public int[] In(IReadOnlyList<string>? names) => [.. AsListed(names).Distinct().Order()];

    /// <exception cref="InputException">It is not exactly one of the stream's channels.</exception>
    public int OneIn(StreamInfo stream) => In(stream) is [var only]
        ? only
        : throw new InputException($"{_origin} is \"{Text}\"; give one channel.");

    public int[] AsListed(StreamInfo stream) => AsListed([.. stream.Channels.Select(channel => channel.Name)]);

    /// <param name="names">Of all the channels; null while they are not known, when only numbers can be read.</param>
    public int[] AsListed(IReadOnlyList<string>? names)
    {
        var finder = new Finder(this, names);
        finder.Add(Text);
        if (names is not null && finder.Numbered.Count > 0)
        {
            int[] numbered = [.. finder.Numbered.Distinct()];
            string meant = Wording.List(numbered.Select(channel => $"{channel} is {names[channel]}"), MostEchoed);
            _echo?.Invoke($"{_origin}: {meant} (numbers count from 0).");
        }

        return [.. finder.Found];
    }

    /// <summary>Refuses now what no stream could make sense of, so that it is not found out when a device connects.</summary>
    public ChannelList Checked()
    {
        if (!HasNames)
        {
            AsListed(names: null);
        }

        return this;
    }

    public override string ToString() => Text;

    private sealed class Finder(ChannelList list, IReadOnlyList<string>? names)
    {
        private readonly ILookup<string, int> _byName =
            (names ?? []).Index().ToLookup(named => named.Item.Trim(), named => named.Index, StringComparer.OrdinalIgnoreCase);

        public List<int> Found { get; } = [];

        public List<int> Numbered { get; } = [];

        /// <summary>A name may hold a comma, a space or a hyphen, so text is cut only where it is no name.</summary>
        public void Add(string text)
        {
            if (text.Length == 0 || TryAdd(text, text))
            {
                return;
            }

            if (text.AsSpan().ContainsAny(',', ';'))
            {
                Array.ForEach(text.Split([',', ';'], StringSplitOptions.TrimEntries), Add);
                return;
            }

            for (int at = text.IndexOf('-', 1); at > 0; at = text.IndexOf('-', at + 1))
            {
                if (TryAdd(text[..at].Trim(), text[(at + 1)..].Trim()))
                {
                    return;
                }
            }

            string[] words = text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Array.ForEach(words.Length > 1 ? words : throw Unknown(text), Add);
        }

        private bool TryAdd(string from, string to)
        {
            if (list.IsWiring && from == "-1" && to == from)
            {
                Found.Add(-1);
                return true;
            }

            // CH9-12 could end at CH12 or at number 12, so both ends must be of one kind.
            if (Find(from) is not { } first || Find(to) is not { } last || first.IsNumber != last.IsNumber)
            {
                return false;
            }

            if (last.Channel < first.Channel && !list.IsWiring)
            {
                throw new InputException($"{list._origin}: the range {from}-{to} runs backwards; write {to}-{from}.");
            }

            if (Found.Count > 2 * StreamInfo.MaxChannels)
            {
                throw new InputException($"{list._origin} lists more channels than the limit of {StreamInfo.MaxChannels}.");
            }

            int step = Math.Sign(last.Channel - first.Channel);
            int[] channels = [.. Enumerable.Range(0, Math.Abs(last.Channel - first.Channel) + 1).Select(i => first.Channel + (i * step))];
            Found.AddRange(channels);
            Numbered.AddRange(first.IsNumber ? channels : []);
            return true;
        }

        private (int Channel, bool IsNumber)? Find(string text)
        {
            bool isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number);
            if (isNumber && !(list.PrefersNames && _byName.Contains(text)))
            {
                return number < (names?.Count ?? StreamInfo.MaxChannels)
                    ? (number, true)
                    : throw new InputException($"{list._origin}: there is no channel {number}; {Choices()}.");
            }

            // Digits and hyphens alone are numbers, whatever the channels are called.
            if (!list.PrefersNames && !text.Any(char.IsLetter))
            {
                return null;
            }

            string name = text.StartsWith(NamePrefix, StringComparison.OrdinalIgnoreCase) && !_byName.Contains(text) ? text[NamePrefix.Length..] : text;
            int[] alike = [.. _byName[name]];
            int[] exact = [.. alike.Where(channel => names![channel].Trim() == name)];
            return (exact.Length > 0 ? exact : alike) switch
            {
                [] => null,
                [var only] => (only, false),
                var several => throw new InputException(
                    $"{list._origin}: {several.Length} channels are named \"{name}\"; give the number of the one that is meant: "
                    + $"{Wording.List(several.Select(channel => $"{channel}"))}."),
            };
        }

        private InputException Unknown(string text) => new($"{list._origin}: there is no channel \"{text}\"; {Choices()}.");

        private string Choices() => names is not [var first, ..]
            ? "give names or numbers from 0, as in CH4,CH9-CH12 or 3,8-11"
            : $"give a name ({Wording.List(names, 4)}), a number from 0 to {names.Count - 1}, or a range such as {first}-{names[^1]}";
    }
}
