namespace NeuroStream.Pipeline.Rules;

/// <summary>The sum of the last so many values.</summary>
internal sealed class SlidingSum(int length)
{
    private readonly double[] _values = new double[length];
    private double _sum;
    private long _added;

    public int Length => _values.Length;

    public bool IsFull => _added >= _values.Length;

    public double Sum => _sum;

    /// <summary>Once it is full.</summary>
    public double Oldest => _values[_added % _values.Length];

    public void Add(double value)
    {
        int at = (int)(_added++ % _values.Length);
        _sum += value - _values[at];
        _values[at] = value;
        if (at == 0)
        {
            // Summed afresh once a round, or the rounding left by a huge artifact would stay for ever.
            _sum = 0;
            foreach (double held in _values)
            {
                _sum += held;
            }
        }
    }

    public void Clear()
    {
        Array.Clear(_values, 0, (int)Math.Min(_added, _values.Length));
        _sum = 0;
        _added = 0;
    }

    public void Keep(RuleState state)
    {
        state.Keep<double>(_values);
        state.Keep(ref _sum);
        state.Keep(ref _added);
    }
}
