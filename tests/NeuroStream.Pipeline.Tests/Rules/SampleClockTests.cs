namespace NeuroStream.Pipeline.Tests.Rules;

public class SampleClockTests
{
    private readonly SampleClock _clock = new(1000);

    [Fact]
    public void ABacklogIsAsOldAsItIsHoweverPromptlyItIsHandedOn()
    {
        Play(0, 1000, lateS: 0);
        _clock.Add(1010, arrivedS: 3);
        Assert.Equal(2000, _clock.AgeMs(1000, nowS: 3), tolerance: 5);
        _clock.Add(3000, arrivedS: 3);
        Assert.Equal(10, _clock.AgeMs(2990, nowS: 3), tolerance: 1);
    }

    [Fact]
    public void ABacklogAfterAGapOfUnknownLengthIsNeverFresh()
    {
        Play(0, 1000, lateS: 0);
        _clock.Restart();
        for (int block = 1; block <= 200; block++)
        {
            // Two seconds of signal come in a fifth of a second.
            _clock.Add(5000 + (10 * block), arrivedS: 7 + (0.001 * block));
            Assert.True(_clock.AgeMs(4995 + (10 * block), nowS: 7 + (0.001 * block)) > 2000);
        }

        Play(7000, 7200, lateS: 0.2);
        Assert.InRange(_clock.AgeMs(7190, nowS: 7.4), 0, 20);
    }

    [Fact]
    public void ASlowCrystalNeverMakesSamplesOld()
    {
        for (long sample = 0; sample <= 3_600_000; sample += 100)
        {
            _clock.Add(sample, sample / 999.8);
        }

        Assert.Equal(0, _clock.AgeMs(3_600_000, 3_600_000 / 999.8), tolerance: 0.01);
    }

    [Fact]
    public void ASourceThatStaysBehindIsOldUntilItIsForgiven()
    {
        Play(0, 1000, lateS: 0);
        Play(1010, 20_000, lateS: 0.5);
        Assert.InRange(_clock.AgeMs(20_000, nowS: 20.5), 470, 500);
        _clock.Forgive();
        Play(20_010, 20_010, lateS: 0.6);
        Assert.Equal(100, _clock.AgeMs(20_010, nowS: 20.61), tolerance: 1);
    }

    private void Play(long from, long to, double lateS)
    {
        for (long sample = from; sample <= to; sample += 10)
        {
            _clock.Add(sample, (sample / 1000.0) + lateS);
        }
    }
}
