namespace NeuroStream.Pipeline;

internal static class DedicatedThread
{
    /// <summary>Runs work on a thread of its own. The task carries its exception.</summary>
    public static Task Run(string name, Action work, ThreadPriority priority = ThreadPriority.Normal)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Body) { Name = name, IsBackground = true, Priority = priority }.Start();
        return done.Task;

        void Body()
        {
            try
            {
                work();
                done.SetResult();
            }
            catch (Exception error)
            {
                done.SetException(error);
            }
        }
    }
}
