using System.Globalization;
using NeuroStream.Signals;

namespace NeuroStream.Experiments.Quality;

/// <summary>Every <paramref name="Count"/>th recording. Shard 0 is shard <paramref name="Count"/>, so job arrays may count from 0 or from 1.</summary>
internal sealed record Shard(int Number, int Count)
{
    public static Shard Parse(string text) =>
        text.Split('/') is [var first, var second] && TryParse(first, out int number) && TryParse(second, out int count) && count >= 1 && number <= count
            ? new(number, count)
            : throw new InputException($"--shard: \"{text}\" is not I/N; for the second of eight shards, use 2/8.");

    public bool Takes(int index) => (index + 1) % Count == Number % Count;

    private static bool TryParse(string text, out int value) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);
}
