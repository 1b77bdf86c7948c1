namespace NeuroStream.HardwareSim;

/// <summary>The time course of each kind of artifact, in microvolts at an electrode of gain 1.</summary>
internal sealed class ArtifactWaves(double rateHz, BoothRandom random)
{
    private double _rhythmHz, _sizeUv;

    /// <summary>Sources of one artifact are filled in order from 0, and share its rhythm and size.</summary>
    public void Fill(ArtifactKinds kind, int source, Span<float> wave)
    {
        if (source == 0)
        {
            _rhythmHz = random.Uniform(4, 7);
            _sizeUv = random.Uniform(25, 110);
        }

        wave.Clear();
        switch (kind)
        {
            case ArtifactKinds.Chewing:
                Muscle(wave, _sizeUv / (1 + source), _rhythmHz, 0.06 * source);
                break;
            case ArtifactKinds.Grooming:
                Muscle(wave, 0.6 * _sizeUv, random.Uniform(7, 13), random.Uniform());
                break;
            case ArtifactKinds.LocalBurst:
                Muscle(wave, _sizeUv, 0.5 * rateHz / wave.Length, 0);
                break;
            case ArtifactKinds.Bump:
                Rings(wave, 1 + random.Next(3), (200, 2500), (250, 1200), (2, 8));
                break;
            case ArtifactKinds.CableWhip when source == 0:
                Rings(wave, 1, (800, 3000), (8, 25), (30, 60));
                break;
            case ArtifactKinds.CableWhip:
                Rings(wave, 20 + random.Next(40), (50, 500), (800, 4000), (0.15, 0.6));
                break;
            case ArtifactKinds.Radio:
                Clicks(wave);
                break;
            case ArtifactKinds.MotorWhine:
                Whine(wave);
                break;
            default:
                Discharges(wave);
                break;
        }

        int fade = Math.Min(wave.Length / 2, (int)(0.005 * rateHz));
        for (int i = 0; i < fade; i++)
        {
            wave[^(i + 1)] *= (float)i / fade;
        }
    }

    private void Muscle(Span<float> wave, double rmsUv, double burstsHz, double phase)
    {
        new Resonator(random.Uniform(700, 1200), 1600, rateHz).Fill(wave, random);
        for (int i = 0; i < wave.Length; i++)
        {
            float burst = MathF.Max(0, MathF.Sin((float)(Math.Tau * ((burstsHz * i / rateHz) - phase))));
            wave[i] *= (float)rmsUv * burst * burst;
        }
    }

    private void Rings(Span<float> wave, int count, (double Low, double High) uv, (double Low, double High) hz, (double Low, double High) decayMs)
    {
        for (int n = 0; n < count; n++)
        {
            double size = random.Sign() * random.LogUniform(uv.Low, uv.High), step = Math.Tau * random.Uniform(hz.Low, hz.High) / rateHz;
            double decayFrames = random.Uniform(decayMs.Low, decayMs.High) * rateHz / 1000;
            var ring = Somewhere(wave, 8 * decayFrames);
            for (int i = 0; i < ring.Length; i++)
            {
                ring[i] += (float)(size * Math.Sin(step * i) * Math.Exp(-i / decayFrames));
            }
        }
    }

    private void Clicks(Span<float> wave)
    {
        for (int n = 6 + random.Next(30); n > 0; n--)
        {
            double size = random.Uniform(70, 380), widthMs = random.Uniform(0.07, 0.16), rebound = random.Uniform(0.1, 0.5);
            var click = Somewhere(wave, 0.0025 * rateHz);
            for (int i = 0; i < click.Length; i++)
            {
                click[i] += (float)(size * Neurons.Waveform((i * 1000 / rateHz) - 0.8, widthMs, rebound));
            }
        }
    }

    private void Whine(Span<float> wave)
    {
        double hz = random.Uniform(500, 1400), glide = random.Uniform(-0.3, 0.5), phase = 0;
        for (int i = 0; i < wave.Length; i++)
        {
            phase += Math.Tau * hz * (1 + (glide * i / wave.Length)) / rateHz;
            var (sin, cos) = Math.SinCos(phase);
            double harmonics = sin + (0.8 * sin * cos) + (0.25 * sin * (3 - (4 * sin * sin)));
            wave[i] = (float)(_sizeUv * Math.Min(1, i / (0.02 * rateHz)) * harmonics);
        }
    }

    private void Discharges(Span<float> wave)
    {
        for (int n = 1 + random.Next(3); n > 0; n--)
        {
            double size = random.Sign() * random.LogUniform(1500, 9000), decayFrames = random.Uniform(0.001, 0.006) * rateHz;
            var tail = Somewhere(wave, 10 * decayFrames);
            for (int i = 0; i < tail.Length; i++)
            {
                tail[i] += (float)(size * (Math.Exp(-i / decayFrames) - Math.Exp(-i / (60e-6 * rateHz))));
            }
        }
    }

    private Span<float> Somewhere(Span<float> wave, double frames)
    {
        int length = Math.Min(wave.Length, (int)frames);
        return wave.Slice(random.Next(wave.Length - length + 1), length);
    }
}
