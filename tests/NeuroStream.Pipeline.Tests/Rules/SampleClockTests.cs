namespace NeuroStream.Pipeline.Tests.Rules;

public class SampleClockTests
{
    private readonly SampleClock _clock = new(1000, mayHaveBacklog: true);

    [Fact]
    public void ABacklogIsAsOldAsItIsHoweverPromptlyItIsHandedOn()
    {
        Play(0, 1000, lateS: 0);
        _clock.Add(1010, arrivedS: 3);
        Assert.Equal(2000, AgeMs(1000, nowS: 3), tolerance: 5);
        _clock.Add(3000, arrivedS: 3);
        Assert.Equal(10, AgeMs(2990, nowS: 3), tolerance: 1);
    }

    [Theory]
    [InlineData(10, 0, false)]
    [InlineData(10, 0, true)]
    [InlineData(1.1, 0, false)]
    [InlineData(10, 0.5, false)]
    public void ABacklogAtTheStartOrAfterAGapOfUnknownLengthHasNoAge(double speed, double pauseS, bool followsGap)
    {
        if (followsGap)
        {
            Play(0, 1000, lateS: 0);
            _clock.Restart();
        }

        // Two seconds of signal come too fast, with a pause after the first block.
        double nowS = 7;
        for (long sample = 5010; sample <= 7000; sample += 10)
        {
            _clock.Add(sample, nowS);
            Assert.Null(_clock.AgeMs(sample, nowS));
            nowS += (0.01 / speed) + (sample == 5010 ? pauseS : 0);
        }

        double lateS = nowS - 7.01;
        Play(7010, 7300, lateS);
        Assert.Equal(10, AgeMs(7290, 7.3 + lateS), tolerance: 1);
    }

    [Fact]
    public void AFileHasAnAgeFromItsFirstBlock()
    {
        var clock = new SampleClock(1000, mayHaveBacklog: false);
        clock.Add(10, arrivedS: 5);
        Assert.Equal(12, clock.AgeMs(0, nowS: 5.002)!.Value, tolerance: 1e-6);
    }

    [Theory]
    [InlineData(999.8)]
    [InlineData(1000.2)]
    public void ACrystalsErrorNeverMakesSamplesOldOrTheirAgeUnknown(double trueRateHz)
    {
        for (long sample = 0; sample <= 3_600_000; sample += 100)
        {
            _clock.Add(sample, sample / trueRateHz);
            Assert.True(sample < 400 || Math.Abs(AgeMs(sample, sample / trueRateHz)) < 0.01);
        }
    }

    [Fact]
    public void JitterAndBurstsLeaveTheAgeKnown()
    {
        var random = new Random(1);
        double arrivedS = 0;
        for (long sample = 0; sample <= 600_000; sample += 20)
        {
            double lateS = random.Next(100) == 0 ? 0.3 : 0.015 * random.NextDouble();
            arrivedS = Math.Max(arrivedS, (sample / 1000.0) + lateS);
            _clock.Add(sample, arrivedS);
            Assert.True(sample < 2000 || _clock.AgeMs(sample, arrivedS) is not null);
        }
    }

    [Fact]
    public void ASourceThatStaysBehindIsOldUntilItIsForgivenAndHasKeptPace()
    {
        Play(0, 1000, lateS: 0);
        Play(1010, 20_000, lateS: 0.5);
        Assert.InRange(AgeMs(20_000, nowS: 20.5), 470, 500);
        _clock.Forgive();
        Play(20_010, 20_010, lateS: 0.6);
        Assert.Null(_clock.AgeMs(20_010, nowS: 20.61));
        Play(20_110, 20_400, lateS: 0.5);
        Assert.Equal(100, AgeMs(20_400, nowS: 21), tolerance: 1);
    }

    private double AgeMs(long sample, double nowS) => Assert.NotNull(_clock.AgeMs(sample, nowS));

    private void Play(long from, long to, double lateS)
    {
        for (long sample = from; sample <= to; sample += 10)
        {
            _clock.Add(sample, (sample / 1000.0) + lateS);
        }
    }
}
