using NeuroStream.Recordings;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline;

/// <summary>Finds the samples at which a digital line or an analog channel leaves its rest.</summary>
internal sealed class EdgeFinder
{
    private const int MostLinesNamed = 16;

    private readonly TrialTriggerSettings _settings;
    private readonly StreamInfo _stream;
    private readonly string _option;
    private readonly int? _channel;
    private readonly long _restFrames;
    private readonly SpanList<long> _edges = new();
    private long _lastActive = long.MinValue / 2;
    private long _nextSample = -1;
    private volatile string[] _otherLines = [];
    private volatile bool _hasFired;

    /// <param name="stream">What has the line.</param>
    /// <param name="settings">Which line, and which edge.</param>
    /// <param name="option">What the names of the options that gave them begin with.</param>
    public EdgeFinder(StreamInfo stream, TrialTriggerSettings settings, string option = "--trial")
    {
        _option = option;
        _channel = settings.Channel?.OneIn(stream);
        _stream = stream;
        _settings = settings;
        _restFrames = Math.Max(1, stream.FramesIn(settings.RestMs));
    }

    /// <summary>Null once there has been an edge. A misspelt line would otherwise give a session with no trials and no word of why.</summary>
    public string? Doubt => _hasFired ? null : DescribeSilence();

    /// <summary>The edges in a block, valid until the next call.</summary>
    public ReadOnlySpan<long> Find(SignalBlock block)
    {
        _edges.Clear();
        if (_channel is { } channel)
        {
            FindCrossings(block, channel);
        }
        else
        {
            FindTtlEdges(block.Markers);
        }

        return _edges.Span;
    }

    private string DescribeSilence()
    {
        if (_channel is { } channel)
        {
            return $"{ChannelList.Label(_stream, channel)} has not crossed {_settings.ThresholdUv} µV; check {_option}-channel and {_option}-threshold-uv.";
        }

        return $"No trigger has come on the line \"{_settings.TtlLine}\"; check {_option}-ttl. "
            + (_otherLines is { Length: > 0 } lines ? $"Lines with edges: {string.Join(", ", lines)}." : "No other line has had an edge.");
    }

    private void FindTtlEdges(IList<Marker> markers)
    {
        var onset = _settings.Falling ? MarkerKind.TtlFall : MarkerKind.TtlRise;
        for (int i = 0; i < markers.Count; i++)
        {
            var marker = markers[i];
            if (!marker.IsEdge())
            {
                continue;
            }

            if (!marker.Name.Equals(_settings.TtlLine, StringComparison.OrdinalIgnoreCase))
            {
                _otherLines = _otherLines.Length == MostLinesNamed || _otherLines.Contains(marker.Name) ? _otherLines : [.. _otherLines, marker.Name];
            }
            else if (marker.Kind == onset)
            {
                NoteActive(marker.Sample);
            }
            else
            {
                _lastActive = marker.Sample - 1;
            }
        }
    }

    private void FindCrossings(SignalBlock block, int channel)
    {
        if (block.FirstSample != _nextSample)
        {
            // A pulse that is already under way at the start or after a gap began at an unknown sample.
            _lastActive = block.FirstSample - _restFrames;
        }

        _nextSample = block.EndSample;
        var info = block.Info;
        for (int frame = 0, at = channel; frame < block.FrameCount; frame++, at += info.ChannelCount)
        {
            float uv = ((info.Format == SampleFormat.Integer16 ? block.Integers[at] : block.Floats[at]) * info.Scales[channel]) + info.OffsetsUv[channel];
            if (_settings.Falling ? uv <= _settings.ThresholdUv : uv >= _settings.ThresholdUv)
            {
                NoteActive(block.FirstSample + frame);
            }
        }
    }

    private void NoteActive(long sample)
    {
        if (sample - _lastActive > _restFrames)
        {
            _edges.Add(sample);
            _hasFired = true;
        }

        _lastActive = sample;
    }
}
