namespace NeuroStream.Signals;

/// <summary>One version of the method, for one channel group: its stages, from stored values to queued events.</summary>
internal interface IMethod
{
    /// <summary>Takes the settings that can change while running.</summary>
    void Configure(DenoiserProfile profile, int firstChannel);

    /// <summary>See <see cref="ChannelStatus.PointsOtherWay"/>.</summary>
    bool PointsOtherWay(int channel);

    /// <summary>Runs the hop that ends at <paramref name="clock"/>.</summary>
    /// <returns>Its <see cref="ArtifactSpan.ExcessPower"/>.</returns>
    float Run(ReadOnlySpan<byte> hop, HopBatch batch, long clock);
}
