using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace NeuroStream.Tests;

internal static class Eventually
{
    public static TimeSpan Patience { get; } = TimeSpan.FromMinutes(2);

    public static Task True(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        True(() => Task.FromResult(condition()), text);

    public static async Task True(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(10))
        {
            Assert.True(clock.Elapsed < Patience, $"It never became true: {text}");
        }
    }
}
