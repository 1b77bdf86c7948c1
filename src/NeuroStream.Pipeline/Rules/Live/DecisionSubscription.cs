using NeuroStream.Recordings.Sessions;
using NeuroStream.Signals;

namespace NeuroStream.Pipeline.Rules;

internal sealed class DecisionBatch : Batch
{
    private const int DecisionBytes = 48;

    public SpanList<Decision> Decisions { get; } = new();

    public override int Count => Decisions.Count;

    internal override long Bytes => (long)DecisionBytes * Count;

    internal override void Clear() => Decisions.Clear();
}

/// <summary>Each decision once it is final, which for a trigger that fired is when it has left. See <see cref="ClosedLoop.Subscribe"/>.</summary>
internal sealed class DecisionSubscription(Action<DecisionSubscription> leave) : BatchSubscription<DecisionBatch>
{
    public override string Unit => "decisions";

    public void Add(in Decision decision)
    {
        lock (Gate)
        {
            MakeRoom();
            Filling.Decisions.Add(decision);
            Ring();
        }
    }

    public override void OnClose(Exception? error)
    {
        leave(this);
        base.OnClose(error);
    }
}
