namespace NeuroStream.Signals.Kernels;

/// <summary>
/// One sample from each of <see cref="Count"/> neighbouring channels, called a strip. Kernels are written once against this,
/// and the JIT compiles them for each width. No rounding mixes lanes, so every width gives the same bits.
/// </summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T Of(float value);

    /// <summary>Reads <see cref="Count"/> values.</summary>
    static abstract unsafe T Load(short* source);

    /// <summary>a × b + c.</summary>
    static abstract T MulAdd(T a, T b, T c);

    /// <summary>sum = <see cref="MulAdd"/>(a, b, sum). Only in this form does the JIT leave the sum in its register.</summary>
    static abstract void AddProduct(ref T sum, T a, T b);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    /// <summary>The larger of |a| and |b|, for numbers.</summary>
    static abstract T LargerMagnitude(T a, T b);

    /// <summary>Adds 1 to a tally in each lane in which a &lt; b. A tally starts as <c>default</c>, and only <see cref="Counted"/> can read it.</summary>
    static abstract T TallyIfLess(T tally, T a, T b);

    static abstract T Counted(T tally);

    /// <summary>In each lane, a &lt; b ? then : otherwise.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    static abstract T IfEqual(T a, T b, T then, T otherwise);

    /// <summary>The sum of the lanes. Only for whole numbers, where the order of adding cannot matter.</summary>
    static abstract float Total(T a);

    /// <summary>A bit for each lane in which a &lt; b.</summary>
    static abstract uint LessBits(T a, T b);
}
